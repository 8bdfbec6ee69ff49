"""A feasible solution, the reasons for its rejections, and the final improvements to its routes."""
