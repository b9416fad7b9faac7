"""Chapter 3: what the accepted loans prove about all applicants."""
