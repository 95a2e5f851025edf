"""The four abstract classes and the data that passes between them."""
