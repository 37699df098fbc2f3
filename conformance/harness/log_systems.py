"""Generated logs in the formats of common programs, with the message that each line came from.

The messages are model-written, after those of the real programs.
"""

import random
import re
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta

NAMES = ["alice", "bob", "carol", "dave", "erin", "frank", "grace", "heidi", "ivan", "judy", "oscar", "peggy"]
THINGS = ["orders", "users", "invoices", "sessions", "events", "payments", "audit", "products"]
APPS = ["com.acme.mail", "org.example.maps", "com.acme.camera", "net.sample.chat", "android"]
SITES = ["www.example.com", "api.example.org", "cdn.example.net", "example.com", "mail.example.org"]

VALUES: dict[str, Callable[[random.Random], object]] = {
    "n": lambda rng: rng.randrange(10 ** rng.randrange(1, 6)),
    "f": lambda rng: round(rng.random() * 100, 3),
    "hex": lambda rng: f"{rng.getrandbits(28):x}",
    "ip": lambda rng: f"10.{rng.randrange(4)}.{rng.randrange(9)}.{rng.randrange(250)}",
    "name": lambda rng: rng.choice(NAMES),
    "thing": lambda rng: rng.choice(THINGS),
    "app": lambda rng: rng.choice(APPS),
    "site": lambda rng: rng.choice(SITES),
    "flag": lambda rng: rng.choice(["true", "false"]),
    "maybe": lambda rng: rng.choice(["null", str(rng.randrange(999))]),
    "size": lambda rng: rng.choice(["", f" ({rng.randrange(1, 999)} KB)"]),
    "host": lambda rng: rng.choice(["node-1", "node-27", "gige3", "storage", "admin"]),
    "part": lambda rng: rng.choice(["node", "switch_module", "unix.hw", "partition"]),
    "program": lambda rng: rng.choice(["browser.exe", "sync.exe *64", "Mail.exe"]),
    "tag": lambda rng: rng.choice(["PowerService", "WindowManager", "wifi", "Audio Mixer"]),
    "level": lambda rng: rng.choice(["INFO", "INFO", "WARN"]),
}

# A header, as strftime takes it, and the messages.
SYSTEMS = {
    "database": (
        "%Y-%m-%d %H:%M:%S.%f UTC [{n}] {name}@{thing} LOG:  ",
        """connection received: host={ip} port={n}
        connection authorized: user={name} database={thing}
        duration: {f} ms  statement: SELECT * FROM {thing} WHERE id = {n}
        disconnection: session time: 0:00:{f} user={name} database={thing} host={ip}
        checkpoint starting: time
        checkpoint complete: wrote {n} buffers ({f}%); {n} WAL file(s) added
        automatic vacuum of table "{thing}": index scans: {n}
        could not receive data from client: Connection reset by peer""",
    ),
    "cache": (
        "{n}:M %d %b %Y %H:%M:%S.%f * ",
        """{n} changes in {n} seconds. Saving...
        Background saving started by pid {n}
        DB saved on disk
        Background saving terminated with success
        Replica {ip}:{n} asks for synchronization
        Synchronization with replica {ip}:{n} succeeded""",
    ),
    "broker": (
        "[%Y-%m-%d %H:%M:%S,%f] {level} ",
        """[Log partition={thing}-{n}, dir=/data] Rolled new log segment at offset {n} in {n} ms. (broker.Log)
        [Coordinator {n}]: Preparing to rebalance group {thing} with old generation {n} (broker.Coordinator)
        [Coordinator {n}]: Stabilized group {thing} generation {n} (broker.Coordinator)
        Creating topic {thing} with {n} partitions (broker.Admin)
        Deleted offset index /data/{thing}-{n}/{n}.index (broker.Segment)
        Client {ip} failed authentication as {name} (broker.Selector)""",
    ),
    "phone": (
        "%m-%d %H:%M:%S.%f  {n}  {n} D {tag}: ",
        """acquire lock={n}, flags=0x{hex}, name={app}, ws={maybe}, uid={n}
        ready={flag},policy={n},dimmed={flag},charging={flag}
        setVisible {flag}
        Skipping Token{{hex} {app}/.Main} -- going to hide
        Start proc {n}:{app} for service
        onTouch x={f}, y={f}, consumed: {flag}
        Animating brightness: target={n}, rate={n}
        focus moved to {maybe}
        screen is on
        screen is off""",
    ),
    "proxy": (
        "[%m.%d %H:%M:%S] {program} - ",
        """{site}:{n} open through proxy {ip}:{n} HTTPS
        {site}:{n} close, {n} bytes{size} sent, {n} bytes{size} received, lifetime 00:{n}
        {site}:{n} open directly
        {site}:{n} error : Could not connect to proxy {ip}:{n}""",
    ),
    "machine room": (
        "{n} {host} {part} status %s 1 ",
        """Link error on broadcast tree Interconnect-{n}
        ambient={n}
        Fan speeds ( {n} {n} {n} {n} )
        running
        not responding
        configured out
        boot (command {n})
        Targeting domains:node-D{n} and nodes:node-[{n}-{n}] child of command {n}""",
    ),
    "sensor": (
        "%Y%m%d-%H:%M:%S:123|Step_{thing}|{n}|",
        """onStepChanged {n}
        setTodayTotal={n}##{n}##{n}
        calculateCalories totalCalories={n}
        calculateAltitude totalAltitude={n}
        REPORT : {n} {n} {n}
        onReceive action: acme.intent.action.SCREEN_ON
        onReceive action: acme.intent.action.SCREEN_OFF
        flush sensor data
        upload() result = {n} stale = {flag}""",
    ),
    "web": (
        "%Y/%m/%d %H:%M:%S [error] {n}#{n}: *{n} ",
        """open() "/srv/{thing}/{n}.png" failed (2: No such file or directory), client: {ip}, server: {site}
        upstream timed out (110: Connection timed out) while reading, client: {ip}, server: {site}
        connect() failed (111: Connection refused) while connecting to upstream, client: {ip}, server: {site}
        user "{name}" was not found in "/etc/passwords", client: {ip}, server: {site}
        limiting requests, excess: {f} by zone "{thing}", client: {ip}, server: {site}""",
    ),
    "mail": (
        "%b %d %H:%M:%S {host} mail/smtpd[{n}]: ",
        """connect from {site}[{ip}]
        disconnect from {site}[{ip}] ehlo={n} quit={n}
        {hex}: client={site}[{ip}]
        {hex}: from=<{name}@{site}>, size={n}, nrcpt={n} (queue active)
        {hex}: to=<{name}@{site}>, relay={site}[{ip}]:25, delay={f}, status=sent
        {hex}: removed
        lost connection after AUTH from {site}[{ip}]""",
    ),
    "scheduler": (
        "%Y-%m-%d %H:%M:%S,%f {level} [Handler {n} on {n}] org.acme.app.Task: ",
        """Progress of attempt_{n}_m_{n} is : {f}
        task_{n}_m_{n} Task Transitioned from NEW to SCHEDULED
        task_{n}_m_{n} Task Transitioned from SCHEDULED to RUNNING
        Resolved {site} to /default-rack
        Address change detected. Old: {host}/{ip}:{n} New: {host}:{n}
        Failed to renew lease for [Client_{n}] for {n} seconds.  Will retry shortly ...
        Recalculating schedule, headroom=<memory:{n}, vCores:{n}>
        Adding job token for job_{n} to secretManager""",
    ),
}


def generate(system: str, lines: int = 2000) -> Iterator[tuple[str, str]]:
    """Each line with its message's pattern. The first message is the commonest."""
    rng = random.Random(system)
    header, listed = SYSTEMS[system]
    messages = [message.strip() for message in listed.splitlines()]
    time = datetime(2025, 3, 1, tzinfo=UTC)
    for message in rng.choices(messages, [1 / (rank + 1) for rank in range(len(messages))], k=lines):
        time += timedelta(milliseconds=rng.randrange(5000))
        yield re.sub(r"{(\w+)}", lambda slot: str(VALUES[slot[1]](rng)), time.strftime(header) + message), message
