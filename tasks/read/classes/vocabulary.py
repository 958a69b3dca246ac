"""The built-in words for outage classes, components and choices: English, Nigerian control-room codes,
Portuguese, Spanish and French. Accents and case do not matter; a leading = means the whole cell."""


def _phrases(text: str) -> list[str]:
    return [phrase.strip() for phrase in text.split(",")]


LOAD_SHEDDING = _phrases(
    """load shedding, loadshedding, load shed, loadshed, load sheding, load shading, shed load, shedding load,
    shed firm load, shed interruptible load, shedding of load,
    shedding of interruptible, shedding of firm, load management,
    load curtailment, load rotation, load rationing, power rationing, rolling blackout, rolling blackouts,
    rotational outage, rotating outage, under frequency, underfrequency, ufls, frequency control, l/s, t/ls, ls,
    l/shedding, =shed, =shedding, =l s, =rationing, alivio de carga, corte de carga, cortes de carga, racionamento,
    rejeicao de carga, erac, deslastre, racionamiento, desconexion de carga, delestage, delestages, deleste"""
)
PLANNED = _phrases(
    """planned, scheduled, prearranged, pre arranged, preplanned, programmed, =plan, =p, =schedule, programada,
    programado, programadas, programados, planejada, planejado, planeada, planeado, planificada, planificado, agendada,
    programme, programmee, programmes, programmees, planifie, planifiee, planifies, planifiees, prevue"""
)
UNPLANNED = _phrases(
    """unplanned, unscheduled, unprogrammed, nonscheduled, forced, emergency, breakdown, =auto, =automatic, =u, =f,
    emergencia, emergencial, acidental, forcada, accidental, forzada, imprevista, imprevisto, fortuita,
    intempestiva, imprevu, imprevue, fortuite, urgence, =incident"""
)
UPSTREAM = _phrases(
    """upstream, loss of supply, supply loss, loss of source, loss of bulk supply, bulk supply, source failure,
    source outage, grid failure, grid collapse, grid outage, grid fault, system collapse, national grid,
    transmission fault, transmission failure, transmission outage, power supplier, incomer failure, tcn, =transmission,
    =externa, =externo, externa nao programada, origem externa, supridora, falta de suprimento, perda de suprimento,
    perdida de suministro, falla de transmision, aguas arriba, amont, perte d alimentation, defaut transport"""
)
# Words for a fault outrank words for work, as in "fault during maintenance".
FAULTS = _phrases(
    """fault, faults, faulty, failure, failed, trip, tripped, tripping, error, damage, damaged, broken, burnt, blown,
    snapped, fire, flashover, short circuit, overcurrent, over current, overload, lightning, storm, wind, weather,
    vandalism, accident, bird, animal, tree contact, maintenance other, e/f, o/c, b/f, ef, oc, falha, defeito, erro,
    sobrecarga, descarga atmosferica, vento, falla, fallo, averia,
    rayo, tormenta, panne, defaut, avarie, foudre, orage"""
)
WORK = _phrases(
    """maintenance, mtnc, mtce, mtc, permit, ptw, station guarantee, tree trimming, line clearing, manutencao,
    mantenimiento, entretien, travaux, consignation"""
)
# Before a phrase, these deny it: "not scheduled", "lack of maintenance".
NEGATIONS = _phrases(
    """not, non, no, un, never, without, lack of,
    lacking, poor, bad, inadequate, insufficient, improper, deferred, overdue,
    missed, nao, sem, falta de, ma, sin, mal, sans,
    pas, pas de, manque de, manque d, defaut d, defaut de, absence de, absence d"""
)
QUALIFIERS = _phrases("a, the, due to, proper, regular, routine, preventive, adequate, previously, pre")

COMPONENTS = {
    "transformer": _phrases(
        "transformer, transformers, distribution transformer, power transformer, dt, xfmr, trafo, tx, txf, "
        "transformador, transformateur, transfo"
    ),
    "line": _phrases(
        "line, lines, overhead line, ohl, conductor, conductors, "
        "wire, jumper, linha, condutor, linea, ligne, conducteur"
    ),
    "cable": _phrases("cable, cables, underground cable, u/g cable, cable joint, cabo"),
    "breaker": _phrases(
        "breaker, breakers, circuit breaker, cb, ocb, vcb, recloser, disjuntor, religador, interruptor, disjoncteur"
    ),
    "fuse": _phrases("fuse, fuses, j&p fuse, cutout, fusivel, chave fusivel, fusible"),
    "insulator": _phrases("insulator, insulators, isolador, aislador, isolateur"),
    "pole": _phrases("pole, poles, crossarm, cross arm, cruzeta, poteau"),
    "switch": _phrases(
        "switch, switchgear, isolator, disconnector, rmu, seccionadora, seccionador, sectionneur"
    ),
    "arrester": _phrases(
        "arrester, arrestor, surge arrester, lightning arrester, para raios, pararrayos, parafoudre"
    ),
    "instrument transformer": _phrases("current transformer, voltage transformer, potential transformer"),
    "relay": _phrases("relay, rele, relais"),
}
CHOICES = {
    "component": COMPONENTS,
    "asset_type": {
        "transformer": COMPONENTS["transformer"],
        "breaker": COMPONENTS["breaker"],
    },
    "device": {
        "none": _phrases("none, no, nil"),
        "breaker": COMPONENTS["breaker"],
        "fuse": COMPONENTS["fuse"],
        "disconnect": ["disconnect", "disconnect switch", *COMPONENTS["switch"]],
        "tie": _phrases("tie, tie switch, normally open, open point, n/o, nop"),
    },
    "line_type": {
        "overhead": _phrases("overhead, overhead line, oh, o/h, ohl, aerea, aereo, aerien"),
        "underground": _phrases(
            "underground, underground cable, cable, ug, u/g, subterranea, subterraneo, souterrain"
        ),
    },
    "condition": {
        "1": _phrases("d1, c1, good"),
        "2": _phrases("d2, c2, fair"),
        "3": _phrases("d3, c3, poor"),
    },
    "is_source": {
        "true": _phrases("true, yes, y, t, 1, 1 0, x, sim, si, oui"),
        "false": _phrases("false, no, n, f, 0, 0 0, nao, non"),
    },
}
