"""The words for each kind of cause. Where a cell names several, the first kind here is taken."""

from tasks.read.phrases import phrases
from tasks.read.vocabulary import COMPONENTS

CATEGORY_WORDS = {
    "lightning": phrases(
        "lightning, thunder, descarga atmosferica, descargas atmosfericas, raio, rayo, rayos, foudre, blitz"
    ),
    "vegetation": phrases(
        """tree, trees, branch, branches, limb, limbs, vegetation, bamboo, palm, vine, vines, way leave, wayleave,
        arvore, arvores, galho, vegetacao, arbol, arboles, rama, ramas, vegetacion, arbre, arbres, baum, pohon"""
    ),
    "wildlife": phrases(
        """animal, animals, wildlife, bird, birds, squirrel, snake, monkey, rodent, rat, bat, bats, possum,
        raccoon, lizard, nest, vermin, animais, passaro, animales, ave, aves, pajaro, fauna, oiseau, animaux"""
    ),
    "public": phrases(
        """vehicle, car, truck, lorry, accident, collision, dig, dug, digging, excavation, excavator, third party,
        public, vandalism, vandal, theft, stolen, sabotage, malicious, attack, kite, balloon, object, machinery,
        crane, customer s, customer installation, customer equipment, terceiros, abalroamento, vandalismo, roubo,
        furto, pipa, terceros, choque, robo, vehiculo, tiers, vandalisme"""
    ),
    "weather": phrases(
        """weather, storm, storms, thunderstorm, thunderstorms, wind, winds, gale, rain, snow, ice, icing, sleet, hail,
        flood, flooding, hurricane, cyclone, typhoon, tornado, blizzard, heat wave, fog, wildfire, bushfire, slide,
        landslide, earthquake, vento, chuva, tempestade, temporal, inundacao, viento, lluvia, tormenta, nieve, vent,
        tempete, neige, orage, intemperies, sturm"""
    ),
    "equipment": [
        *(word for words in COMPONENTS.values() for word in words),
        *phrases(
            """equipment, material, wires, joint, termination, bushing, connector, corrosion, decay,
            deterioration, ageing, aging, wear, overload, overloaded, flashover, substation fault, equipamento,
            sobrecarga, equipo, materiel"""
        ),
    ],
    # A relay's flag says how a fault was seen, and not what caused it.
    "unknown": phrases(
        """unknown, no known, not known, undetermined, unidentified, not found, no cause, no fault found, investigation,
        investigating, investigated, e/f, o/c, ef, oc, earth fault, overcurrent, over current, transient,
        nao identificada, nao classificada, desconhecida, desconocida, no determinada, inconnue"""
    ),
}
# Causes of faults that fit none of the kinds above.
OTHER_CAUSES = phrases("environmental, environment, meio ambiente, safety, smoke, contamination, pollution")
