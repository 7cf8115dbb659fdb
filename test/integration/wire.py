"""A client that sends single messages of the extended protocol, so that a test can order them and pause."""
import socket
import struct

from devtools.cluster import PORT


class Wire:
    def __init__(self, cluster, port=PORT):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(30)
        self.socket.connect(f"{cluster.folder}/.s.PGSQL.{port}")
        self.answers = self.socket.makefile("rb")
        self.send("", struct.pack(">i", 3 << 16) + b"user\0postgres\0\0").read_until("Z")

    def send(self, kind, body=b""):
        self.socket.sendall(kind.encode() + struct.pack(">i", 4 + len(body)) + body)
        return self

    def read_until(self, last):
        """Gives the kinds of the answers."""
        kinds = ""
        while not kinds.endswith(last):
            kind, size = struct.unpack(">ci", self.answers.read(5))
            self.answers.read(size - 4)
            kinds += kind.decode()
        return kinds

    def parse(self, query, name=""):
        return self.send("P", f"{name}\0{query}\0\0\0".encode())

    def bind(self, *values, name="", portal=""):
        packed = b"".join(struct.pack(">i", len(value)) + value.encode() for value in values)
        return self.send("B", f"{portal}\0{name}\0".encode() + struct.pack(">hh", 0, len(values)) + packed + b"\0\0")

    def execute(self, portal="", rows=0):
        return self.send("E", f"{portal}\0".encode() + struct.pack(">i", rows))

    def flush(self, last):
        return self.send("H").read_until(last)

    def sync(self):
        return self.send("S").read_until("Z")

    def query(self, text):
        return self.send("Q", f"{text}\0".encode()).read_until("Z")

    def close(self):
        self.answers.close()
        self.socket.close()
