"""The paper's figures and tables: their files, the verdict on them, and their archive."""
