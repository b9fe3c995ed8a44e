from morphquad_backend.models.authoring import Gauge as Gauge
from morphquad_backend.models.authoring import Timeline as Timeline
