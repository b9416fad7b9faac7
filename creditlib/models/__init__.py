"""Chapter 2: logit and probit, kernel smoothers, the GPLM and tests between them."""
