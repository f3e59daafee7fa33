"""Text records in the layouts that agencies use, with made-up samples."""

import numpy as np

from tests.kit import three


def rows(components, timed):
    columns = [np.arange(len(components[0])) / 100, *components] if timed else components
    return "".join("".join(f"{value:14.4f}" for value in row) + "\n" for row in zip(*columns, strict=True))


def peaks(components):
    return "  ".join(f"{np.abs(gal).max():.2f}" for gal in components)


def cismid(components=None):
    components = components or three()
    return f"""1. INFORMATION ABOUT THE SEISMIC STATION
STATION CODE            : AAA
LATITUDE                : -12.05
LONGITUDE               : -77.00
SAMPLING FREQUENCY (Hz) : 100

2. INFORMATION ABOUT THE EARTHQUAKE
DATE                    : March 1, 2024
ORIGIN TIME (Local)     : 07:00:15
LATITUDE                : -12.20
LONGITUDE               : -77.10
DEPTH (km)              : 10
MAGNITUDE               : 5.5 Mw

3. INFORMATION ABOUT THE RECORD
RECORD TIME (Local)     : 07:00:00
NUMBER OF SAMPLES       : {len(components[0])}
MAXIMUM ACCELERATION    : {peaks(components)}
DATA UNITS              : cm/s2

5. ACCELERATION DATA
    T     EW     NS     UD
{rows(components, True)}"""


def igp(components=None):
    components = (components or three())[::-1]
    return f"""INSTITUTO GEOFÍSICO DEL PERÚ
1. ESTACIÓN SÍSMICA
   NOMBRE : JESÚS MARÍA
   CÓDIGO : AAA
   LATITUD : -12.05
   LONGITUD : -77.00
2. SISMO
   FECHA LOCAL : 2024/03/01
   HORA LOCAL : 07:00:15
   LATITUD : -12.20
   LONGITUD : -77.10
   PROFUNDIDAD : 10 km
   MAGNITUD : M5.5
3. REGISTRO DE ACELERACIÓN
   TIEMPO DE INICIO : 12:00:00 UTC
   NÚMERO DE MUESTRAS : {len(components[0])}
   MUESTREO : 100 muestras/segundo
   UNIDADES : cm/s2
   PGA : {peaks(components)}

       Z      N      E
{rows(components, False)}"""


def columns(components=None):
    header = "# station: AAA\n# latitude: -12.05\n# longitude: -77.0\n# start: 2024-03-01T12:00:00Z\n"
    return header + "time  EW (m/s2)  NS (m/s2)  UD (m/s2)\n" + rows([gal / 100 for gal in components or three()], True)


def fixed(values, per_line, form):
    values = list(values)
    return "".join(
        "".join(format(v, form) for v in values[n : n + per_line]) + "\n" for n in range(0, len(values), per_line)
    )


def asa(components=None):
    """The vertical first, and a first sample on the day after the origin."""
    east, north, up = components or three()
    return f"""ARCHIVO ESTANDAR DE ACELERACION:
CLAVE DE LA ESTACION                   : AAA
COORDENADAS DE LA ESTACION             : 12.05 LAT. S
                                       : 77.0 LONG. W
NUMERO DE CANALES                      : 3
ORIENTACION C1-C6 (rumbo;orientacion)  : /+V/S90W/N00E
INTERVALO DE MUESTREO, C1-C6 (s)       : /0.01/0.01/0.01
FECHA DEL SISMO [GMT]                  : 2024/02/29
HORA EPICENTRO (GMT)                   : 23:59:58
HORA DE LA PRIMERA MUESTRA (GMT)       : 00:00:01.0
NUM. TOTAL DE MUESTRAS, C1-C6          : /{len(up)}/{len(up)}/{len(up)}
ACEL. MAX.(Gal), C1-C6                 : /{peaks([up, east, north]).replace("  ", "/")}
UNIDADES DE LOS DATOS                  : Gal (cm/s/s)
FORMATO DATOS (FORTRAN,10 campos/dato) : 3F8.4
DATOS DE ACELERACION:
---------+---------+
   CANAL-1   CANAL-2   CANAL-3
---------+---------+
{fixed(np.transpose([up, east, north]).ravel(), 3, "8.4f")}"""


def _csmip_channel(title, number, label, body):
    return f"""{title}
Start time:  3/01/24, 04:00:00.0 PST
Station No. 12345   12.050S,  77.000W    Etna    s/n 1
Somewhere
Chan  {number}: {label}
{body}/&  ----------  End of data for channel  {number}  ----------
"""


def _csmip(title, body, components):
    labelled = zip(("90 Deg", "360 Deg", "Up"), components or three(), strict=True)
    return "".join(_csmip_channel(title, n, label, body(gal)) for n, (label, gal) in enumerate(labelled, 1))


def csmip_v1(components=None):
    def body(gal):
        head = f"Units of Uncor Accel are sec and g.   Max  = {abs(gal).max() / 980.665:.3f} g\n"
        return (
            head
            + f" {len(gal)} Accelerogram points at 100 pts/sec in units of g .  Format: (8f9.6)\n"
            + fixed(gal / 980.665, 8, "9.6f")
        )

    return _csmip("Uncorrected Accelerogram Data", body, components)


def csmip_v2(components=None):
    def body(gal):
        head = f"Peak acceleration = {abs(gal).max():.3f} cm/sec/sec\n"
        return (
            head
            + f" {len(gal)} points of accel data equally spaced at  .010 sec, in cm/sec2. (8f10.6)\n"
            + fixed(gal, 8, "10.6f")
        )

    return _csmip("Corrected accelerogram", body, components)


def csmip_before_2000(components=None):
    """In capitals, with the unit in brackets and no Fortran format."""

    def body(gal):
        head = f"{len(gal)} POINTS OF ACCEL DATA EQUALLY SPACED AT .010 SEC.  (UNITS: CM/SEC/SEC)\n"
        return head + fixed(gal, 8, "10.3f")

    return _csmip("Corrected accelerogram", body, components).upper()


def renadic(components=None):
    def body(gal):
        head = f"NO. OF POINTS = {len(gal)}\n"
        head += f"UNITS OF UNCOR ACCEL ARE SEC AND G/10.  MAX  = {abs(gal).max() / 980.665:.3f} G\n"
        pairs = np.transpose([np.arange(len(gal)) / 100, gal / 98.0665]).ravel()
        return head + fixed([0] * 100, 16, "5d") + fixed([0.0] * 50, 8, "10.3f") + fixed(pairs, 10, "7.3f")

    return _csmip("UNCORRECTED ACCELEROGRAM DATA", body, components)


def cosmos_v0(components=None):
    """In counts of 2 µV, from a sensor of 2.5 V/g behind a gain of 2."""
    text = ""
    for azimuth, gal in zip((90, 360, 400), components or three(), strict=True):
        integers = {1: 0, 2: 1, 3: 50, 40: 2024, 42: 3, 43: 1, 44: 12, 45: 0, 54: azimuth}
        reals = {1: -12.05, 2: -77.0, 22: 2.0, 30: 0.0, 42: 2.5, 47: 2.0, 62: 10.0}
        whole = fixed((integers.get(n, -999) for n in range(1, 101)), 10, "8d")
        real = fixed((reals.get(n, -999) for n in range(1, 101)), 6, "13.6f")
        text += f"""Raw acceleration counts   (Format v01.20 with 13 text lines)
Statn No: 01-000001 Code:XX-AAA
Values used when parameter or data value is unknown/unspecified:   -999, -999.0
 100 Integer-header values follow on  10 lines, Format= (10I8)
{whole} 100 Real-header values follow on  17 lines, Format= (6F13.6)
{real}   0 Comment line(s) follow, each starting with a "|":
    {len(gal)} raw accel.   pts, approx  80 secs, units=counts (50),Format=(10I8)
{fixed(np.round(gal / 980.665 * 5 / 2e-6).astype(int), 10, "8d")}End-of-data for Chan  1 acceleration
"""
    return text


def esm(components=None):
    gal = (components or three())[0]
    return f"""EVENT_NAME: MADE UP
STATION_CODE: AAA
STATION_LATITUDE_DEGREE: -12.05
STATION_LONGITUDE_DEGREE: -77.0
DATE_TIME_FIRST_SAMPLE_YYYYMMDD_HHMMSS: 20240301_120000.000
SAMPLING_INTERVAL_S: 0.01
NDATA: {len(gal)}
STREAM: HNE
UNITS: m/s^2
PGA_M/S^2: {abs(gal).max() / 100:.6f}
{fixed(gal / 100, 1, ".6f")}"""


def peer(components=None):
    gal = (components or three())[0]
    return f"""PEER NGA STRONG MOTION DATABASE RECORD
Made up, Peru, 3/1/2024, AAA, 90
ACCELERATION TIME SERIES IN UNITS OF G
NPTS=   {len(gal)}, DT=   .0100 SEC
{fixed(gal / 980.665, 5, "15.7E")}"""
