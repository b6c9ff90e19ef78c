#!/bin/sh
# Stands in for sbatch or qsub: starts the job script in the background and prints a job id.
sh "$1" >/dev/null 2>&1 &
echo $!
