"""What the live service does, without HTTP: accounts, the journal of batches, live labels and check-ins."""
