"""A feasible solution, the reasons for its rejections, and the last touches to its routes."""
