"""What happens at the end of a reach. It gives the safety layer orders as any client would."""
