"""Chapter 4: estimating the PD of all applicants from the outcomes of some."""
