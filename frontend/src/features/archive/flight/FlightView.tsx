import useSWR from "swr";
import useSWRImmutable from "swr/immutable";
import { url } from "../../../api/http";
import type { Flight, Marks } from "../../../api/types";
import { Boundary } from "../../../ui/Boundary";
import { Pending } from "../../../ui/Pending";
import { BackToList } from "../actions";
import { FlightRecord } from "./FlightRecord";
import { Plots } from "./Plots";
import { Replay } from "./Replay";
import { Statistics } from "./Statistics";
import { TitleBar } from "./TitleBar";
import { Torque } from "./Torque";
import { useSpans } from "./timeline";
import "./flight.css";

function Loaded({ flight, marks }: { flight: Flight; marks: Marks }) {
  const spans = useSpans(marks);
  const { whole, view } = spans;
  return (
    <>
      <TitleBar flight={flight} view={view} />
      <div className="replay">
        <div className="column">
          <Boundary>
            <Replay flight={flight} marks={marks} whole={whole} />
          </Boundary>
          <Torque flight={flight} />
          <FlightRecord flight={flight} marks={marks} view={view} zoomed={view !== whole} />
        </div>
        <div className="column">
          <Plots flight={flight} marks={marks} spans={spans} />
          <Statistics id={flight.id} selection={spans.selection} />
        </div>
      </div>
    </>
  );
}

export function FlightView({ id }: { id: string }) {
  const flight = useSWR<Flight>(url`/flights/${id}`);
  const marks = useSWRImmutable<Marks>(url`/flights/${id}/marks`);
  if (flight.data && marks.data) return <Loaded flight={flight.data} marks={marks.data} />;
  const retry = () => Promise.all([flight.mutate(), marks.mutate()]);
  return (
    <>
      <header className="panel archive-bar">
        <BackToList />
      </header>
      <div className="panel grow">
        {" "}
        <Pending what="the flight" error={flight.error ?? marks.error} retry={retry} />{" "}
      </div>
    </>
  );
}
