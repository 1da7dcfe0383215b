# snakemake --profile profiles/slurm, or lownls ... --profile slurm. Copy this folder to add
# slurm_account and slurm_partition under default-resources.
executor: slurm
jobs: 200
cores: 1 # of one cluster job: the plugin runs the members of a group one after another
latency-wait: 60
slurm-status-command: squeue # needs no accounting database; sacct works too where there is one
slurm-init-seconds-before-status-checks: 5

default-resources:
  # In minutes, or as in 12h or 2d: no job asks for more. One that runs out of time goes on from
  # its checkpoints when the same command is given again.
  max_runtime: 1440

# Memory and time come from each task's grid and step count. Most tasks take seconds, so a
# case's references and curves go out as one job, and the small tasks in bundles.
groups:
  initial: data
  reference: case
  curve: case
  fields: case
  errors: tables
  table: tables
  claims: tables
  recipe: tables
  figure: figures
  export: figures
group-components:
  data: 64
  figures: 16
