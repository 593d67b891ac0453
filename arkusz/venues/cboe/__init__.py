"""CBOE's CMi over CORBA, as far as it can be built from its release notes. It reaches only our simulated CAS."""
