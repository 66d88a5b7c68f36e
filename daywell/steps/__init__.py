"""How a step is declared and run. The steps themselves lie with their modality, and ``pipeline`` lists them."""
