"""What is measured of each file and result, and the limits that the validation gate holds it to."""
