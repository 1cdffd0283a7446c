"""The committee report. A file goes one way: `tapes`, `draft`, `findings`, `writing`, `page`."""
