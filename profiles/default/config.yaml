# Redo the jobs that an interrupted run left unfinished.
rerun-incomplete: true

# The default scheduler solves an integer program after every job, which costs more than it saves here.
scheduler: greedy
