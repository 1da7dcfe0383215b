"""Tables of errors, and the orders, rates and verdicts that follow from them."""
