"""What people write: YAML that remembers its lines, numbers as they are typed or printed, and as we print them."""
