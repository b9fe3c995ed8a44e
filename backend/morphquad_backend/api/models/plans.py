from morphquad_backend.models.plans import FenceView as FenceView
from morphquad_backend.models.plans import PlanStep as PlanStep
from morphquad_backend.models.plans import PlanView as PlanView
from morphquad_backend.models.plans import PosePath as PosePath
from morphquad_backend.models.plans import SceneSolid as SceneSolid
from morphquad_backend.models.plans import SolidView as SolidView
from morphquad_backend.models.plans import VehicleShape as VehicleShape
