# Snakemake reads this by itself.
nolock: true # lownls holds a lock of its own, which a kill releases
rerun-incomplete: true # for rules that you add; the files of ours appear whole
force-use-threads: true # a rule only hands its job to a worker, and needs no second Snakemake
scheduler: greedy # the default solves an integer program before each job
scheduler-subsample: 16 # or each round weighs every waiting job
# All but source-cache, which then lies in a temporary folder: the home may be read-only.
shared-fs-usage: [persistence, input-output, software-deployment, sources, storage-local-copies]
