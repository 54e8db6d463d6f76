"""The `.rdat` output of ASAP and BAM."""
