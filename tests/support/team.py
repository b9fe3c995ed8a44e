"""Several servers that share PostgreSQL, S3 and NATS, with a proxy in front."""

from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass

from support.processes import Station, station_in
from support.proxy import Proxy
from support.services import free_port


@dataclass
class Team:
    servers: list[Station]
    proxy: Proxy

    def add_agent(self, name="sim-1", speed=1):
        """It dials the proxy. Its records are in the first server's data folder."""
        agent = self.servers[0].add_agent(name, speed, server=self.proxy.url)
        self.wait_until_all_see(name)
        return agent

    def wait_until_all_see(self, name="sim-1"):
        for server in self.servers:
            server.wait_until(bool, name)

    def home_and_other(self):
        """Of two servers and one vehicle: first the server at which the link ends."""
        self.wait_until_all_see()
        return sorted(self.servers, key=linked_vehicles, reverse=True)


def linked_vehicles(server):
    lines = server.http.get("/api/metrics").text.splitlines()
    [line] = [each for each in lines if each.startswith("morphquad_vehicles_linked ")]
    return float(line.split()[1])


def team_settings(postgres, s3, nats):
    shared = {"MORPHQUAD_DATABASE_URL": postgres.new_database(), "MORPHQUAD_NATS_URL": nats.url}
    return shared | s3.new_bucket()


@contextmanager
def team_in(folder, settings, count=2):
    with ExitStack() as stack:
        servers = []
        for number in range(count):
            (folder / str(number)).mkdir()
            server = stack.enter_context(station_in(folder / str(number), settings))
            server.port = free_port()
            servers.append(server.serve())
        yield Team(servers, stack.enter_context(closing(Proxy(*(s.port for s in servers)))))
