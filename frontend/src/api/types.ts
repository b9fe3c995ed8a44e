import type { components } from "./schema";

type Schemas = components["schemas"];

export type CommandName = Schemas["CommandRequest"]["command"];
export type CommandResult = Schemas["CommandResult"];
export type Flight = Schemas["Flight"];
export type FlightListing = Schemas["FlightListing"];
export type FlightTrack = Schemas["Track"];
export type LiveMessage = Schemas["LiveMessage"];
export type MissionDocument = Schemas["MissionDocument"];
export type MissionListing = Schemas["MissionListing"];
export type PlanStep = Schemas["PlanStep"];
export type PlanView = Schemas["PlanView"];
export type PosePath = Schemas["PosePath"];
export type Problem = Schemas["Problem"];
export type Refusal = Schemas["Refusal"];
export type Series = Schemas["Series"];
export type Session = Schemas["Session"];
export type Summary = Schemas["Summary"];
export type Telemetry = Schemas["Telemetry"];
export type Vehicle = Schemas["Vehicle"];
export type VehicleMission = Schemas["VehicleMission"];
