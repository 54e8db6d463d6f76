# Redo the jobs that an interrupted run left unfinished.
rerun-incomplete: true
