"""Other problems as Max-SAT, after Larrosa, Heras and de Givry, section 7."""
