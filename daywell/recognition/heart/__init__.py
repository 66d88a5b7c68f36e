"""Heart rate and its variability, from ECG and from the pulse at the wrist."""
