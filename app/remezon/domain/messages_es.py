from remezon.domain.messages import ENGLISH

SPANISH = ENGLISH
