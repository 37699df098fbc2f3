#!/usr/bin/env bash
# Pretrains with one rank for each GPU, and goes on after pre-emption and past the time limit.
#
#   sbatch [SLURM'S OPTIONS] cluster/pretrain.sbatch [CONFIG] --data PATH --out RUN [...]
#
# Submit it in the checkout, or name the launcher in JEPA4J. Every node must see it, the data and RUN.
#
#SBATCH --job-name=jepa4j
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --cpus-per-task=8
#SBATCH --time=24:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@300
set -euo pipefail

jepa4j=${JEPA4J:-$SLURM_SUBMIT_DIR/jepa4j}
if [[ -n ${SLURM_JOB_GPUS:-} ]]; then
  export JEPA4J_BUILD_OPTS=${JEPA4J_BUILD_OPTS:--Pcuda}
fi
# Each JVM would take a quarter of what the job has on its node. Options that come later win.
export JAVA_OPTS="-XX:MaxRAMPercentage=$((25 / ${SLURM_NTASKS_PER_NODE:-1} + 1)) ${JAVA_OPTS:-}"

# If the jar is stale, build it here, and not in every rank at once.
"$jepa4j" --help >/dev/null

# SIGTERM makes the ranks save a checkpoint and stop. Slurm sends it on pre-emption, and this trap before the time limit.
out_of_time=false
trap 'out_of_time=true; scancel --signal=TERM "$SLURM_JOB_ID"' USR1

pre_empted() {
  [[ $(squeue --noheader --jobs="$SLURM_JOB_ID" --Format=PreemptTime) == *[0-9]* ]]
}

# In the background, since bash runs no trap while it waits for a command in the foreground.
srun --mpi=pmix --kill-on-bad-exit --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" "$jepa4j" pretrain --resume "$@" &
wait $! && exit
status=$?
wait

# Slurm requeues a pre-empted job that it has to end, but not one that ends by itself within its grace time.
if $out_of_time || pre_empted; then
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
