"""Files as text, cells and plain values, whatever they hold; and writing a file safely."""
