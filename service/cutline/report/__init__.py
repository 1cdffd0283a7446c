"""The committee report: is the cutoff right, and what is a change worth?"""
