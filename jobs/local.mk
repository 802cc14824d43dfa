jobsdir = $(docdir)/jobs
dist_jobs_DATA = jobs/agdmm-worker.service jobs/demo.json jobs/slurm.sbatch
dist_jobs_SCRIPTS = jobs/mpirun.sh jobs/ssh.sh
