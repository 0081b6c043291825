"""The words that planners use for each thing that we read. This file holds only data, for `words`.

A text with commas lists phrases, and one without lists single words. Case, accents, plurals and word breaks
do not count.
"""

# Words for the places that supply.
SITES = """site plant warehouse facility depot dc factory hub source origin from supplier wh mill terminal
    candidate potential distribution fulfilment fulfillment standort werk lager usine entrepôt planta
    almacén median centroid start orig src origen origem fábrica bodega depósito armazém gudang pabrik"""
# Where both stand in one input, the first kind feeds the second.
PLANTS = "plant factory supplier mill works vendor manufacturer werk usine planta fábrica pabrik"
DEPOTS = "warehouse depot dc hub wh distribution fulfilment fulfillment lager entrepôt almacén gudang"
# Headers of a column that tells apart the rows of one name.
VARIANTS = {
    "product": "product sku item commodity article material goods produkt produit producto produto",
    "size": "size option variant tier type level",
    "period": "period month year week quarter season t time periode periodo monat mois mes",
    "mode": "mode modo modal",
}
# The header of what a plant can make.
MAKING = "make made produce"
# Words that show a list to be of past transactions, whose rows add up.
HISTORY = "date order shipment invoice transaction delivery day"
MONTHS = """jan feb mar apr may jun jul aug sep sept oct nov dec january february march april june july august
    september october november december q monday tuesday wednesday thursday friday saturday sunday"""
# Titles of what an earlier run gave.
OLD = "result output solution report run log previous earlier answer rpt sensitivity"
# Words for the places that are supplied.
CUSTOMERS = """customer market client destination dest to store shop retailer region zone outlet dealer
    consumer cust sink kunde kunden cliente marché mercado end destino tujuan"""
# Words over a column of names that could be of either side.
NAMES = (
    "name id code number no key label index location city town node place point centre area ship of ref vid"
)
PLACES = "point node region zone centre location site city area"  # As in "Demand point".

# Units and filler do not keep a header from being found. `understood` then checks that they suit it.
UNITS = """per unit pallet ton tonne t kg lb case piece pcs item load truckload container teu litre liter
    gallon box carton crate m 3 cbm mt k thousand million mn year yr y a pa p annum annual annually yearly
    month mo monthly week wk weekly day daily quarter period euro dollar pound km mile degree deg decimal"""
FILLER = "the of in for each at if is and location city max value amount expected estimated forecast i j"

# The usual headers of each field.
FIELDS = {
    "capacity": """capacity, cap, supply, max throughput, throughput limit, max output, max volume,
        max supply, supply limit, capacity limit, production capacity, storage capacity, throughput capacity,
        handling capacity, supply capacity, supply available, available supply, max production, kapazität,
        kapazitaet, capacité, capacidad, capacidade, capacità, capaciteit, oferta, kapasitas, kapasite,
        мощность, вместимость, 容量, 产能, 供应量""",
    "fixed cost": """fixed cost, fixed, fix cost, fixed charge, opening cost, open cost, cost to open,
        cost of opening, setup cost, set up cost, fixed operating cost, fixed opening cost, fixed setup cost,
        facility cost, site cost, warehouse cost, plant cost, depot cost, fixed expense, fixed overhead,
        fixkosten, coût fixe, costo fijo, coste fijo, custo fixo, costo fisso, vaste kosten,
        biaya tetap, sabit maliyet, 固定成本, 固定费用""",
    "demand": """demand, requirement, demand quantity, quantity demanded, required quantity,
        quantity required, units required, demand volume, nachfrage, bedarf, demande, demanda, domanda,
        vraag, permintaan, talep, спрос, потребность, 需求, 需求量""",
    "handling cost": """handling, variable cost, handling cost, production cost, variable production cost,
        processing cost, variable handling cost, manufacturing cost, var cost, variable operating cost,
        costo produccion, costo de produccion,
        costo variable, coste variable, custo variável, coût variable, variable kosten""",
    "added capacity": """added capacity, additional capacity, extra capacity, expansion capacity,
        capacity expansion, capacity increase""",
    "expansion cost": "expansion cost, cost of expansion, cost to expand",
    "status": "status, rule, force, forced, open or closed, open/closed",
    "must open": """must open, must be open, force open, forced open, must stay open, keep open, always open,
        mandatory, must use, fixed open, locked open, must remain open, required open""",
    "must close": """must close, must be closed, must stay closed, force close, force closed, forced closed,
        keep closed, closed, exclude, excluded, barred, forbidden, must not open, do not open, never open""",
    "open today": """open today, today, open now, currently open, existing, current, current network,
        today's network, already open""",
    "min throughput": """min throughput, min volume, min load, min output, min capacity, min supply,
        min production, min flow, min shipment, min quantity, least throughput, throughput min,
        capacity min""",
    "group": "group, size group, exclusive group, at most one of",
    "candidate": "is candidate, candidate flag, can open, can be site, eligible, potential site",
    "shortage cost": """shortage cost, shortage penalty, penalty, penalty cost, unmet demand cost,
        lost sales cost, unmet demand penalty, unserved cost, cost per unserved unit, shortfall cost,
        stockout cost, cost of unmet demand, cost per unit short, unmet cost, shortfall penalty,
        cost of shortage, unserved penalty, unserved demand cost, penalty per unserved unit,
        cost per unit unserved, unmet penalty, undelivered penalty, shortage""",
    "max distance": """max distance, distance limit, max km, max miles, service radius, max radius, radius,
        max service distance, max delivery distance, max lane distance, max lane length, max range""",
    "latitude": "latitude, lat, breitengrad, latitud",
    "longitude": "longitude, lon, long, lng, längengrad, longitud",
    "x": "x, x coordinate, x coord, coordinate x, coord x, x position, pos x, easting",
    "y": "y, y coordinate, y coord, coordinate y, coord y, y position, pos y, northing",
}
# Taken only where no header has one of the phrases above.
POSSIBLE_FIELDS = {
    "capacity": """throughput, available, availability, limit, output, stock, max units, storage, inventory,
        production""",
    "fixed cost": """rent, lease, overhead, operating cost, running cost, annual cost, yearly cost,
        monthly cost, weekly cost, investment, capex, building cost, build cost, construction cost,
        installation cost, setup, startup cost, start up cost, operating expense, opening fee, fc""",
    "demand": """orders, order quantity, need, needed, required, volume, quantity, sales, forecast,
        consumption, population, menge, absatz, cantidad, quantité""",
}
LOOSE_TOWNS = "location, place, address"  # These may as well head names that are no towns.
# The headers of each part of an address. Of two columns for one part, the earlier phrase wins.
ADDRESSES = {
    "town": f"""town, city, municipality, locality, village, suburb, ort, stadt, gemeinde, ville, commune,
        ciudad, localidad, municipio, población, cidade, città, comune, plaats, woonplaats, miasto,
        miejscowość, şehir, kota, город, 城市, {LOOSE_TOWNS}""",
    "postcode": """zip, zip code, postcode, post code, postal code, postal, plz, postleitzahl, code postal,
        código postal, cep""",
    "region": """state, province, st, prov, bundesland, canton, kanton, provincia, provincie, estado,
        département, prefecture, województwo, county, region, regione, admin""",
    "country": "country, nation, land, pays, país, paese, kraj, ülke, negara, страна, 国家, iso",
}
# Words that such a header may also have, as in "Delivery postcode".
BESIDE_ADDRESSES = "name code id abbr abbreviation ship delivery home nearest of and or per us 2 3 5 ascii"

# Words that make "Capacity" or "Demand" something worked out from the plan.
RESULTS = """used unused use remaining spare left effective utilisation met unmet satisfied served share %
    ratio constraint check slack excess growth change incurred shipped received sent delivered surplus logical
    linking lhs rhs open selected chosen decision supplied balance inflow outflow"""
TOTALS = "total totals subtotal sum average avg mean grand overall objective summe gesamt totale totaal"
# A header that begins with one of these marks a note, which is never read.
REMARKS = "note comment remark ignore ignored memo info"
# A header with a word of DETAILS, and none of WEIGHTY, describes a place and is no input.
WEIGHTY = "penalty tax duty toll factor multiplier capacity fixed demand required limit must handling"
DETAILS = """id code zip postcode postal phone address country state province county city region manager owner
    employee staff headcount fte worker area sq sqm sqft square year built opened since population rank rating
    score description type dock door number name date priority segment contact height index no min max
    cheapest fips latitude longitude"""

# A header or setting with a FIRM word, or with one of LIMITS and one of LIMITED, is a rule.
FIRM = "must force forced mandatory compulsory forbid forbidden exclusive budget sourcing sourced cannot only"
LIMITS = "max min most least limit exact cap required allowed single sole"
LIMITED = """open distance throughput utilisation share spend volume lane km mile flow shipment service
    serve served time hour day capacity demand order fill emission co load quantity location"""

# What a matrix or a column of a lane list may hold, by the words in its title. The first that fits wins.
CONTENTS = {
    "cost": "cost rate tariff freight price fee charge kosten coût costo coste custo transportkosten biaya "
    "maliyet стоимость 运费 成本",
    "distance": "distance km mile mileage entfernung distancia jarak mesafe расстояние 距离",
    "other": "time hour minute duration emission carbon profit margin revenue",
    "rule": "allowed permitted eligible forbidden capacity limit max min mandatory compulsory least must",
    "flow": """quantity shipped flow shipment decision allocation assignment solution volume changing
        assigned delivered sent moved xij""",
}

# The rest of what a header may say without a warning; see `understood`.
NEUTRAL = """the a an of in for each every at by on if is are and or as with between into one per i j ij c d f
    location city town area node point place centre value amount expected estimated forecast
    table matrix list data input sheet parameter figure exhibit final new current updated v version csv tsv
    txt product good sku commodity period when open used selected chosen be de del la le du des en par por pro
    je us fy row column down across ship"""
CURRENCIES = "euro dollar pound yen yuan rupee peso franc currency money"
TIME_SPANS = """year yr y pa p annum annual annually yearly month mo monthly week wk weekly day daily quarter
    quarterly period jahr an año mes mois monat"""
SCALES = "000 1000 k thousand million mn lakh crore mio"
# The measures of goods, each with its spellings. A vehicle is none: what it carries varies.
MEASURES = {
    "tonne": "t, ton, tonne, mt, metric ton, tonelada",
    "kg": "kg, kilo, kilogram",
    "lb": "lb",
    "cwt": "cwt",
    "pallet": "pallet, palette",
    "case": "case, box, boxes, carton, crate",
    "litre": "litre, liter",
    "gallon": "gallon",
    "barrel": "barrel, bbl",
    "cubic metre": "m3, cbm, cubic metre, cubic meter",
    "kWh": "kwh",
    "MWh": "mwh",
}
LANES = """transport transportation shipping shipped delivery delivered freight haulage carriage trucking
    logistics travel road driving lane route arc link leg inbound outbound primary secondary trunk direct
    serve serving service supply supplying send sending move moving od way"""
# Words that leave the meaning of one role as it is.
QUALIFIERS = {
    "demand": "total average avg mean projected planned ordered demanded weight met pcs stück unidad unité",
    "capacity": "total net potential installed nominal rated design operating pcs stück unidad unité",
    "fixed cost": "total cost rental maintenance annualised annualized amortised amortized",
    "handling cost": "unit making operating throughput pcs",
    "shortage cost": "not delivered served met",
    "cost": """variable production handling landed combined aggregate agg entry exit average avg assignment
        total allocation pcs stück stk einheit unidad unitario unitaire unité unidade transporte envío
        frete fracht frachtkosten lieferkosten stückkosten unitcost""",
    "distance": "length great circle straight line euclidean air",
}

# What a cell may hold for yes, for no, and for a site's status.
YES = "yes, y, true, 1, x, on, ✓, ✔, ja, oui, si, sí, wahr, vrai"
NO = "no, n, false, 0, off, -, nein, non, falsch, faux"
STATUSES = {
    "must open": FIELDS["must open"]
    + ", open, required, must, keep, force, forced, fixed, committed, locked",
    "must close": FIELDS["must close"] + ", close, shut, unavailable, not allowed, blocked, stay closed",
    "open today": f"{FIELDS['open today']}, operating",
    "free": """optional, candidate, free, consider, potential, proposed, planned, new, possible, available,
        any, either, auto, may open, can open, active, owned, leased, ok""",
}

# The labels of each setting.
SETTINGS = {
    "method": "method, solver, algorithm, solution method",
    "time limit": "time limit, timeout, solve time, time limit seconds",
    "gap": "gap, optimality gap, mip gap",
    "min sites": "min sites, least sites, at least sites, sites min, sites at least, fewest sites",
    "max sites": """max sites, most sites, at most sites, sites max, sites at most, site limit,
        limit on sites, max open, open at most""",
    "exact sites": """exact sites, sites exact, sites required, required sites, sites needed, sites to locate,
        p""",
    "site count": "sites",
    "greenfield sites": "greenfield sites, sites greenfield",
    "keep sites": "keep sites, sites to keep, keep existing sites, kept sites",
    "single sourcing": """single sourcing, single source, single sourced, sole sourcing, single assignment,
        one site per customer, single supplier""",
    "split": "allow split, split demand, split deliveries, allow split deliveries, allow split demand",
    "distance unit": "distance unit, unit of distance, distance in, distance",
    "road factor": """road factor, circuity, circuity factor, detour factor, winding factor, route factor,
        road distance factor, distance factor, tortuosity""",
    "rate": """rate, tariff, transport rate, freight rate, shipping rate, cost per unit distance,
        cost per unit per distance""",
    "inbound rate": "inbound rate",
    "direct rate": "direct rate",
    "service distance": "service distance, coverage distance, coverage radius, high service distance",
    "service level": "service level, service target, coverage level, coverage target, min service level",
    "max average distance": """max average distance, max mean distance, max avg distance,
        average distance limit""",
    "objective": "objective, goal",
    "period": "period",
    "costs cover whole demand": """whole demand, costs cover whole demand, whole demand costs,
        costs are for whole demand, costs for whole demand, cost covers whole demand, total demand costs""",
    "cost basis": "cost basis, costs are, costs cover, cost type, costs are per, costs per",
    "decimal mark": "decimal mark, decimal separator, decimal",
}
# Fields that may also be set once, for every site or customer, or by a list of names.
SHARED_SETTINGS = (
    "capacity", "fixed cost", "min throughput", "shortage cost", "max distance", "must open", "must close",
    "open today",
)  # fmt: skip
# The words by which a column of the scenarios changes a field of Scenario. The first that fits wins.
SCENARIO_FIELDS = {
    "closed": "closed close closure shut lost lose",
    "fixed_cost": "fixed rent",
    "transport": "transport transportation shipping freight fuel lane",
    "demand": "demand",
    "capacity": "capacity supply",
}
# The other words that such a header may have without a warning.
SCENARIO_CHANGES = """% change increase growth rise uplift delta adjustment variation difference factor
    multiplier multiple x cost rate price all total overall volume down up to vs base baseline name"""
SETTINGS_TITLES = "setting parameter param option rule assumption config configuration constraint"
