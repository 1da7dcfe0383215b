"""Ground states: ω(D)u + Vu + μ f(u) = λu, for a given mass or a given chemical potential λ."""
