"""Two hosts, each made of private network, host-name and mount namespaces, and joined by one cable.

They share the machine's files, but for /dev/shm and what a test mounts. Neither has a route to anywhere else.
"""

import contextlib
import os
import signal
import socket
import subprocess
from pathlib import Path

import launch

ADDRESSES = {"one": "10.0.0.1", "two": "10.0.0.2"}
CABLE = "cable"
# mpirun waits for a host that it cannot reach until TCP gives up: with these after 13 s, not 15 min.
TCP_RETRIES = 5

# What to change in launch.QUIET_MPI, so that ranks on different hosts talk by TCP.
MPI_OVER_TCP = {
    "OMPI_MCA_btl": "self,vader,tcp",
    "OMPI_MCA_oob_tcp_if_include": CABLE,
    "OMPI_MCA_btl_tcp_if_include": CABLE,
    "OMPI_MCA_orte_top_session_dir": "/dev/shm/mpi",
}


class Host:
    def __init__(self, name):
        self.name = name
        # This process keeps the namespaces alive. Its echo says that it is inside them.
        self.keeper = subprocess.Popen(
            ["unshare", "--net", "--uts", "--mount", "cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        os.write(self.keeper.stdin.fileno(), b"\n")
        assert self.keeper.stdout.readline(), "cannot make namespaces"
        self.network = os.readlink(f"/proc/{self.keeper.pid}/ns/net")
        self.prefix = ["nsenter", f"--target={self.keeper.pid}", "--net", "--uts", "--mount"]

    def __call__(self, *command):
        subprocess.run([*self.prefix, *map(str, command)], check=True, timeout=launch.TIMEOUT)

    def view(self, path):
        """Where the tests can find what this host has at a path."""
        return Path(f"/proc/{self.keeper.pid}/root{path}")

    def processes(self):
        """The program of each live process on this host, by process id."""
        found = {}
        for process in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                if os.readlink(process / "ns" / "net") == self.network:
                    found[int(process.name)] = (process / "exe").readlink()
        return found

    def ranks(self):
        return [pid for pid, program in self.processes().items() if program == Path(launch.PROGRAM).resolve()]

    def switch_off(self):
        # The keeper's namespace is held open, or a new host of another test could be given its number.
        with open(f"/proc/{self.keeper.pid}/ns/net"):
            while running := self.processes():
                for pid in running:
                    with contextlib.suppress(ProcessLookupError):
                        os.kill(pid, signal.SIGKILL)
        self.keeper.communicate()


class Hosts:
    def __init__(self, one, two, folder):
        self.one, self.two, self.folder = one, two, folder
        names = {"localhost": "127.0.0.1", **ADDRESSES}
        (folder / "hosts").write_text("".join(f"{address} {name}\n" for name, address in names.items()))
        one("ip", "link", "add", CABLE, "type", "veth", "peer", "name", CABLE, "netns", two.keeper.pid)
        for host in self:
            host("hostname", host.name)
            host("mount", "--bind", folder / "hosts", "/etc/hosts")
            host("mount", "-t", "tmpfs", "shm", "/dev/shm")
            host("ip", "address", "add", f"{ADDRESSES[host.name]}/24", "dev", CABLE)
            host("sh", "-c", f"echo {TCP_RETRIES} > /proc/sys/net/ipv4/tcp_retries2")
            host("ip", "link", "set", "lo", "up")
            host("ip", "link", "set", CABLE, "up")
        # What mpirun, on host one, calls in place of ssh. Its daemon outlives a cut link, so it must not
        # hold the pipes from which a test reads; what the ranks print comes by TCP.
        self.remote_shell = folder / "remote-shell"
        enter, log = " ".join(two.prefix), folder / "remote-shell.log"
        self.remote_shell.write_text(f'#!/bin/sh\nshift\nexec {enter} sh -c "$*" >> "{log}" 2>&1\n')
        self.remote_shell.chmod(0o755)

    def __iter__(self):
        return iter((self.one, self.two))

    def across(self, on_one=1, on_two=1):
        """Options for launch.start and its callers, which put so many ranks on each host."""
        env = {**MPI_OVER_TCP, "OMPI_MCA_plm_rsh_agent": str(self.remote_shell)}
        return {
            "ranks": on_one + on_two,
            "hosts": f"one:{on_one},two:{on_two}",
            "prefix": self.one.prefix,
            "env": env,
        }

    def set_link(self, state):
        """Takes the cable "down" or "up". Neither host is told that its connections are lost."""
        self.two("ip", "link", "set", CABLE, state)

    def unshare(self, folder):
        """Makes a folder that is on each host's own disk."""
        folder.mkdir()
        for host in self:
            host("mount", "-t", "tmpfs", "local", folder)
        return folder

    def cache_names(self, folder, seconds):
        """Makes a shared folder whose names each host caches. The tests see it as its server would."""
        program, source = self.folder / "name_cache", Path(__file__).with_name("name_cache.c")
        subprocess.run(["cc", "-D_GNU_SOURCE", source, "-o", program, "-lfuse3"], check=True, timeout=120)
        folder.mkdir()
        for host in self:
            host("prlimit", "--nofile=4096", program, folder, seconds)
        return folder


@contextlib.contextmanager
def two_hosts(folder):
    """Keeps its own few files in the folder, and ends every process on the hosts when it is left."""
    assert socket.gethostname() == "localhost", "run the tests under tools/loopback"
    with contextlib.ExitStack() as stack:
        both = []
        for name in ADDRESSES:
            both.append(Host(name))
            stack.callback(both[-1].switch_off)
        yield Hosts(*both, folder)
