from morphquad_missions.compiled import Array, compiled


@compiled
def solve_in_place(system: Array, size: int) -> None:
    """Gauss–Jordan on a small positive definite system, whose column `size` becomes the solution.

    LAPACK's call alone would cost more than the rest of a tick.
    """
    for pivot in range(size):
        for column in range(size, pivot - 1, -1):
            system[pivot, column] /= system[pivot, pivot]
        for row in range(size):
            if row != pivot:
                for column in range(size, pivot - 1, -1):
                    system[row, column] -= system[row, pivot] * system[pivot, column]
