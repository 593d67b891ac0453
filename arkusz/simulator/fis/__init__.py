"""The paper exchange behind a FIS router, SLE and SLC."""
