"""The LCS under any mix of constraints."""
