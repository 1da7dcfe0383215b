# Snakemake reads this by itself.
nolock: true # lownls holds a lock of its own, which a kill releases
rerun-incomplete: true
rerun-triggers: [mtime] # parameters and code are in the file names and task files
scheduler: greedy # the default solves an integer program before each job
scheduler-subsample: 16 # or each round evaluates every waiting job, which took a core on the audit
max-jobs-per-timespan: 1000/1s
