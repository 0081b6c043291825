"""The paper's two methods, and its enumeration."""
