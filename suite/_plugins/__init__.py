"""Users' code: loading it, noticing when it changes, and sending it to workers."""
