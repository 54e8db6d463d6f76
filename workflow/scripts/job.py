"""Every rule runs this. It calls the function that has the rule's name."""

from fishref.compendium.jobs import run_job

run_job(snakemake)
