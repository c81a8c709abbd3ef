"""The words that people use in sheets of stops, in the main European languages.

Case, accents, spaces and punctuation count for nothing in them: see `cells.word_key`.
"""

from dataclasses import dataclass
from typing import Literal

from routekit.io.cells import word_key

Kind = Literal["text", "number", "degrees", "pair", "duration", "amount", "moment", "window"]
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def keys(words: str) -> list[str]:
    """Each word's key, and that of its German spelling without umlauts."""
    spellings = (form for word in words.split(",") for form in (word, word.translate(_UMLAUTS)))
    return list(dict.fromkeys(filter(None, map(word_key, spellings))))


def _meanings(table: dict[str, str]) -> dict[str, str]:
    return {key: meaning for meaning, words in table.items() for key in keys(words)}


@dataclass(frozen=True)
class Role:
    """What a column may be for. Of several headings that fit, the first named here is used."""

    kind: Kind
    # Taken without a word.
    documented: str
    # Taken if the cells fit, and named to the user.
    synonyms: str = ""
    # The same, but these often mean something else, and so give way to any doubt.
    vague: str = ""


# A role that `sheets.Stop` does not hold becomes the city's field of that name.
STOP_ROLES = {
    "lat": Role(
        "degrees",
        "lat, latitude",
        "lattitude, Breitengrad, geografische Breite, geographische Breite, latitud, latitudine, "
        "szerokość geograficzna, szer geogr, breedtegraad, zeměpisná šířka, breddgrad, "
        "breddegrad, leveysaste, широта",
        "Breite, szerokość, szélesség",
    ),
    "lon": Role(
        "degrees",
        "lon, longitude, lng",
        "long, longtitude, Längengrad, geografische Länge, geographische Länge, longitud, "
        "longitudine, długość geograficzna, dł geogr, lengtegraad, zeměpisná délka, längdgrad, "
        "længdegrad, lengdegrad, pituusaste, долгота, довгота",
        "Länge, długość, hosszúság",
    ),
    "x": Role(
        "number", "x", "xcoord, coordx, xcor, xpos, posx, easting, east, Rechtswert, Ostwert"
    ),
    "y": Role(
        "number", "y", "ycoord, coordy, ycor, ypos, posy, northing, north, Hochwert, Nordwert"
    ),
    "coordinates": Role(
        "pair",
        "",
        "coordinates, coordinate, coords, lat lon, lat long, lat lng, latitude longitude, lon lat, "
        "long lat, lng lat, longitude latitude, x y, GPS, WKT, geometry, geom, geolocation, "
        "geo point, position, location, point, Koordinaten, coordonnées, coordenadas, "
        "coördinaten, współrzędne, souřadnice, koordinater, координаты",
    ),
    "id": Role(
        "text",
        "id, name, city, stop",
        "identifier, customer, client, location, site, place, node, point, store, shop, label, "
        "title, code, station, town, destination, Kunde, Kundenname, Kundennummer, Bezeichnung, "
        "Standort, Haltestelle, Stopp, Ort, Stadt, nom, identifiant, arrêt, lieu, ville, nombre, "
        "cliente, destino, parada, lugar, ciudad, "
        "nome, fermata, luogo, città, cidade, nazwa, klient, "
        "punkt, przystanek, miejsce, miasto, miejscowość, naam, klant, locatie, plaats, název, "
        "zákazník, město, namn, navn, kund, nimi, név, название, назва, клиент, город",
        "no, nr, number, Nummer, numéro, numer, lp, index, ref, address, Adresse, adres, "
        "dirección, indirizzo, endereço",
    ),
    "company": Role(
        "text",
        "company",
        "company name, company id, firm, organisation, organization, Firma, Firmenname, "
        "Unternehmen, entreprise, société, empresa, compañía, azienda, società, ditta, "
        "nazwa firmy, przedsiębiorstwo, bedrijf, společnost, företag, virksomhed, yritys, cég, "
        "компания",
    ),
    "role": Role(
        "text",
        "role",
        "Rolle, rol, ruolo, rola, roll, papel, роль",
        "type, kind, category, function, Typ, Art, Funktion, fonction, tipo, função, rodzaj, "
        "soort, тип, depot, is depot",
    ),
    "service": Role(
        "duration",
        "service",
        "service time, service duration, stop time, stop duration, visit time, visit duration, "
        "dwell, dwell time, time on site, time at stop, time at customer, unloading time, "
        "handling time, duration, stay, "
        "Servicezeit, Servicedauer, Standzeit, Aufenthalt, Aufenthaltsdauer, Besuchsdauer, Dauer, "
        "temps de service, durée de service, durée de visite, durée, tiempo de servicio, servicio, "
        "duración, tempo di servizio, servizio, durata, tempo de serviço, serviço, duração, "
        "czas obsługi, obsługa, czas postoju, czas wizyty, czas trwania, servicetijd, duur, "
        "doba obsluhy, servicetid, palveluaika, время обслуживания",
    ),
    "after": Role(
        "text",
        "after",
        "predecessors, predecessor, depends on, dependencies, prerequisites, prerequisite, "
        "preceded by, comes after, must follow, visit after, Vorgänger, prédécesseurs, "
        "prédécesseur, predecesores, predecesor, predecesoras, predecessori, predecessores, "
        "poprzedniki, poprzednik, voorgangers, voorganger, předchůdci",
        "requires, follows, nach, après, después de, dopo, depois de, efter",
    ),
}
_FROM = "from, von, ab, de, desde, dalle, od, vanaf"
_UNTIL = "to, until, till, by, bis, à, hasta, alle, do, tot"
_EARLIEST = (
    "earliest time, earliest start, earliest arrival, not before, frühestens, frühester Beginn, "
    "au plus tôt, no antes de, non prima di, najwcześniej, vroegst"
)
_LATEST = (
    "latest time, not after, no later than, spätestens, au plus tard, a más tardar, "
    "non oltre, najpóźniej, uiterlijk"
)
_SKILLS = (
    "skill, qualification, qualifications, Qualifikation, Qualifikationen, Fähigkeiten, "
    "compétence, compétences, habilidades, competenze, umiejętności, uprawnienia, vaardigheden"
)
# A sheet may have had the vague ones for its own use, so they count only beside a team.
DAY_ROLES = {
    "earliest": Role(
        "moment",
        "earliest",
        f"{_EARLIEST}, window start, window from, window open, time window start, "
        "time window from, tw start, ready time, Zeitfenster von, okno od",
        f"{_FROM}, time from, start, start time, open, opens, opening, opening time, open time, "
        "ready, Beginn, début, inicio",
    ),
    "latest": Role(
        "moment",
        "latest",
        f"{_LATEST}, latest start, latest arrival, window end, window to, window close, "
        "time window end, time window to, tw end, due time, Zeitfenster bis, okno do",
        f"{_UNTIL}, time to, end, end time, close, closes, closing, closing time, close time, "
        "due, due date, deadline, Ende, fin",
    ),
    "window": Role(
        "window",
        "",
        "window, time window, time windows, tw, time slot, Zeitfenster, créneau, créneau horaire, "
        "fenêtre horaire, plage horaire, ventana horaria, franja horaria, finestra oraria, "
        "fascia oraria, janela de tempo, okno czasowe, tijdvenster, časové okno",
        "slot, appointment, opening hours, Termin, Öffnungszeiten, horario, godziny otwarcia",
    ),
    "demand": Role(
        "amount",
        "demand",
        "",
        "demands, load, quantity, qty, weight, volume, pallets, parcels, boxes, crates, Bedarf, "
        "Menge, Gewicht, demande, quantité, poids, demanda, cantidad, peso, domanda, quantità, "
        "zapotrzebowanie, ilość, waga, ładunek, vraag, aantal",
    ),
    "skills": Role(
        "text",
        "skills",
        "required skills, skills required, skills needed, required skill, skill required",
        f"{_SKILLS}, needs",
    ),
    "together": Role(
        "text",
        "together",
        "same salesman, same driver, same vehicle, same route",
        "zusammen, ensemble, juntos, insieme, samen",
    ),
    "delay": Role(
        "duration",
        "delay",
        "",
        "lag, time lag, Verzögerung, délai, demora, ritardo, opóźnienie, odstęp, vertraging",
    ),
}
ROLES = STOP_ROLES | DAY_ROLES
# Each but `window` is the salesman's field of that name.
TEAM_ROLES = {
    "id": Role(
        "text",
        "id",
        "name, salesman, driver, driver name, technician, engineer, courier, rep, employee, "
        "vehicle, vehicle id, vehicle name, van, truck, Fahrer, Mitarbeiter, Fahrzeug, nom, "
        "chauffeur, véhicule, nombre, conductor, vehículo, nome, autista, veicolo, nazwa, "
        "kierowca, pojazd, naam, voertuig",
    ),
    "start": Role(
        "text",
        "start",
        "starts at, starts from, from, home, base, depot, origin, Startort, départ, salida, "
        "partenza, baza",
    ),
    "end": Role("text", "end", "ends at, to, finish, Ziel, Ende, arrivée, llegada, arrivo, koniec"),
    "earliest": Role(
        "moment",
        "earliest",
        f"{_EARLIEST}, shift start, start time, shift from, available from, Schichtbeginn, "
        "Arbeitsbeginn, von, début, inicio, inizio, od",
    ),
    "latest": Role(
        "moment",
        "latest",
        f"{_LATEST}, shift end, end time, shift to, finish time, available until, until, back by, "
        "home by, Schichtende, Arbeitsende, bis, fin, fine, do",
    ),
    "window": Role(
        "window",
        "",
        "shift, working hours, work hours, hours, window, time window, Schicht, Arbeitszeit, "
        "horaires, turno, horario, orario, zmiana, godziny pracy, werktijd",
    ),
    "capacity": Role(
        "number",
        "capacity",
        "max load, payload, max weight, vehicle capacity, Kapazität, Nutzlast, capacité, "
        "capacidad, capacità, capacidade, ładowność, pojemność, capaciteit",
    ),
    "min_stops": Role("number", "min stops", "minimum stops, min visits, min jobs, min Stopps"),
    "max_stops": Role("number", "max stops", "maximum stops, max visits, max jobs, max Stopps"),
    "skills": Role("text", "skills", _SKILLS),
    "first": Role("text", "first", "first stops, begins with, starts with, zuerst, najpierw"),
}
WINDOW_ENDS = _meanings(
    {
        "earliest": f"{_FROM}, after, nach, après, dès, dopo, po",
        "latest": f"{_UNTIL}, before, vor, avant, entro, przed, voor",
    }
)
RANGE_WORDS = tuple(_UNTIL.split(", "))
NAMED_TIMES = _meanings({"12:00": "noon, midday, Mittag, midi, mediodía, mezzogiorno, południe"})
ANY_TIME = frozenset(keys("any, any time, all day, ganztags, jederzeit, cały dzień, dowolnie"))
# Words that may stand beside a heading, as in "Customer latitude" and "x_coord".
QUALIFIERS = frozenset(
    keys(
        "customer, cust, client, stop, location, loc, site, store, shop, node, point, place, city, "
        "station, destination, destino, delivery, order, job, "
        "geo, gps, coord, coords, coordinate, coordinates, pos, "
        "position, decimal, dd, deg, degrees, wgs84, in, of, en, w, de, du, del, Kunden, "
        "Koordinate, coordonnée, coordenada, cliente, klienta, punktu, współrzędna"
    )
)
ROLE_WORDS = _meanings(
    {
        "depot": "depot, base, warehouse, hub, start, home, origin, garage, yard, start/end, "
        "distribution centre, distribution center, DC, Lager, Betriebshof, entrepôt, depósito, "
        "almacén, magazzino, armazém, baza, magazyn, magazijn, sklad, depå, varikko, склад, депо",
        "head office": "head office, HQ, HO, headquarters, headquarter, head, main office, main, "
        "parent, Zentrale, Hauptsitz, Hauptstelle, siège, siège social, sede, sede central, "
        "sede centrale, oficina central, central, matriz, centrala, siedziba, hoofdkantoor, "
        "centrála, huvudkontor, hovedkontor, pääkonttori",
        "branch": "branch, branch office, subsidiary, Filiale, Niederlassung, Zweigstelle, "
        "succursale, agence, sucursal, filial, oddział, filia, filiaal, vestiging, pobočka, филиал",
        "": "customer, client, stop, delivery, visit, shop, store, site, city, node, none, Kunde, "
        "Stopp, arrêt, livraison, cliente, parada, klient, punkt, sklep, klant, zákazník, kund",
    }
)
YES = frozenset(keys("yes, y, true, 1, x, ja, wahr, oui, vrai, sí, sim, tak, prawda, ano"))
NO = frozenset(keys("no, n, false, 0, nein, falsch, non, faux, não, nie, fałsz, nee, ne"))
TOTALS = frozenset(
    keys(
        "total, totals, subtotal, sum, average, mean, Summe, Gesamt, Gesamtsumme, Zwischensumme, "
        "Ergebnis, Gesamtergebnis, insgesamt, Mittelwert, somme, totaux, suma, totale, somma, "
        "soma, razem, łącznie, ogółem, totaal, celkem, summa, totalt, yhteensä, összesen, итого"
    )
)
DITTOS = frozenset(('"', "''", "\u3003", "\u201d", '-"-', "ditto", "dito", "dto.", "idem", "jw."))
CONJUNCTIONS = ("and", "und", "et", "oraz", "en", "och", "og", "y", "e", "i")
LEGAL_FORMS = frozenset(
    keys(
        "the, ltd, limited, inc, llc, plc, co, corp, company, and, GmbH, AG, KG, SA, SAS, SARL, "
        "SL, srl, SpA, Lda, sp, z, oo, zoo, BV, NV, sro, AB, AS, Oy, Kft"
    )
)
TIME_UNITS = _meanings(
    {
        "seconds": "s, sec, secs, second, seconds, Sek, Sekunden, secondes, seg, segundos, "
        "secondi, sekund, sekundy, seconden",
        "minutes": "m, min, mins, mn, minute, minutes, Minuten, minutos, minuti, minut, minuty, "
        "minuter, мин",
        "hours": "h, hr, hrs, hour, hours, Std, Stunde, Stunden, heure, heures, hora, horas, ora, "
        "ore, godz, godzin, godziny, uur, hod, ч",
        "milliseconds": "ms, millis, milliseconds",
        "days": "day, days, Tag, Tage, jour, jours, día, días, giorni, dni, dagen",
        "h:mm": "h:mm, hh:mm, h:mm:ss, hh:mm:ss",
        "m:ss": "m:ss, mm:ss",
    }
)
