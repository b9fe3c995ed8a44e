from morphquad_backend.models.base import Problem as Problem
