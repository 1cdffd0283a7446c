"""Whether the book has drifted, and whether the evidence is fresh."""
