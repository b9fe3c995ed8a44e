/** The words of the trade that the page uses, each explained once. */
export const TERMS = {
  Attitude: "Which way the vehicle is turned: its roll, pitch and yaw.",
  "Cable winding":
    "How far a gimbal has turned from rest. Its cables allow only so many turns each way.",
  Clearance: "The gap between the vehicle and the nearest thing that it must not touch.",
  Commander:
    "The one sign-in that may fly a vehicle at a time. Any operator can still land, abort or kill it, or take over.",
  "Control profile":
    "The variant of the control law that flew: `default` is this project's, `paper` the published one, and `min-norm` a baseline.",
  Disturbance: "Wind, a knock, a pull or a loss of VIO that the simulator adds to a flight.",
  Failsafe: "A limit past which the vehicle gives up the mission and lands by itself.",
  Geofence: "A box that the whole vehicle must stay in.",
  "Gimbal angles α and β":
    "Each rotor tilts on two servos. Alpha (α) turns its duct about the vehicle's left-right axis, and beta (β) turns the motors inside the duct.",
  Jog: "Moving a paused or holding vehicle slowly by hand, with keys, buttons or a gamepad.",
  "Loop and tick":
    "The controller runs in a loop of fixed period. One pass is a tick, and it must end within the period.",
  "Outside force":
    "What pushes on the vehicle besides its rotors and gravity, as it estimates it. That includes its model's error, so it is not zero in still air.",
  Reference:
    "Where the vehicle should be at this moment, and how it should be turned. Also called the setpoint.",
  Rehearsal:
    "A flight of the draft in the server's simulator, which predicts the result. No vehicle moves.",
  RMSE: "Root-mean-square error: the typical gap between the vehicle's estimate of its pose and the reference. Smaller is better.",
  Roles:
    "A viewer watches and reads. An operator also saves, rehearses, imports and flies. An admin also manages users and tokens.",
  "Servo rate": "How fast a gimbal has to turn.",
  Token:
    "A secret that signs in a script or a vehicle's agent. One with the vehicle role can only link the vehicle that it is named after.",
  VIO: "Visual-inertial odometry: the vehicle finds its own pose with a camera and motion sensors. Without it, the position drifts within seconds.",
} as const;

export type Term = keyof typeof TERMS;
