"""Decision trees and rule sets, learned on the score alone."""
