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
