"""A simulated CAS, the server through which CMi was reached, in front of the paper exchange."""
