"""These are the words of Europe's and the Americas' tables of births, as `labels.plain` leaves them."""

import re


def _any_of(words: str) -> re.Pattern[str]:
    """Match any of these whole words. An underscore stands for a space, and a star for any ending."""
    choices = (word.replace("_", " ").replace("*", r"\w*") for word in words.split())
    return re.compile(rf"(?<!\w)(?:{'|'.join(sorted(choices, key=len, reverse=True))})(?!\w)")


BIRTHS = _any_of(
    """births? born newborns? babies children totalbirths allbirths geburten geborene* naissances? nee?s?
    enfants nacimientos? nacid[oa]s? nascim* nascid[oa]s? nascite nat[ie] naixements geboorten? geboren
    kinderen fodte fodsler fodda syntyneet urodzenia narozen* szuletes* rodeni"""
)
BESIDE_STILLBIRTHS = _any_of(
    "births geburten geborene naissances nacimientos incl* excl* with without plus einschl* ohne hors compris"
)
"""A line that has one of these, as "Births, including stillbirths" has, is not of stillbirths alone."""
LIVE = _any_of(
    """live alive liveb* natality lebend* vivante?s? viv[oa]s? vivi nadosvivos levend* levande* elavana zywe
    zive* zivo* elve*"""
)
STILL = _any_of(
    """still stillb* f[o]?etal_deaths? f[o]?etal_mortality born_dead totgeb* tot_geb* morts?_nee?s?
    mortinaissances? sans_vie nacid[oa]s_muert[oa]s mortinat* (?:muertes|defunciones)_fetales obitos_fetais
    fetos_mortos natimort* (?:nados|nascidos)_mortos nati_morti doodgeb* dodfod* kuolleena martwe mrtv*
    halva*"""
)
DEAD = _any_of("dead tot morts? muert[oa]s? mort[oi]s?")
"""These mean a stillbirth only beside a bare word for "live"."""
NO_COUNT = _any_of(
    """rates? ratios? percent* pct pc proportion share mean average median index relative change increase
    per_(?:1_?000|100|cent|thousand|woman) thousands? ths x_1_?000 fertility tfr gfr cbr *ziffer *rate anteil
    prozent durchschnitt* je_1_?000 veranderung* tausend taux pour_1_?000 moyen* milliers indice tasas? taxas?
    tass[oi] porcent* por_(?:mil|1_?000) medi[ao] miles migliaia quoziente gemiddeld* relatief *cijfer prosent
    procent andel seasonally cvs cumul* kumul* acumul*"""
)
NOT_BIRTHS = _any_of(
    """deaths? population marriages? divorces? abortions? maternities deliveries migra* cases gestorbene*
    sterbefalle bevolkerung eheschliessungen deces mariages defunciones poblacion matrimoni* partos obitos
    populacao morti decessi popolazione overledenen bevolking befolkning dode doda kuolleet zgony"""
)
WHOLE = _any_of(
    """total(?:e|es|t|s|i|en)? subtotal(?:es|s)? totaal totaux tot all both overall sum summe gesamt
    insgesamt zusammen alle beide
    ensemble tous ambos ambas tod[oa]s tutti i_alt begge bada samtliga yhteensa ogolem razem celkem spolu
    skupaj ukupno osszesen kokku persons"""
)
NUMBER = _any_of(
    """numbers? counts? nr anzahl nombre numero aantal antall? absolute? values? valeurs? valor wert waarde
    observation osservazione"""
)
MALE = _any_of(
    """males? boys? men mannlich* jungen knaben? garcons hommes masculin[os]? masc hombres? varones ninos
    homens maschi* jongens? mannen gutter menn pojkar man drenge maend pojat miehet chlopcy
    mezczyzni"""
)
FEMALE = _any_of(
    """females? girls? women weiblich* madchen filles femmes feminin[os]? fem femenino mujer(?:es)? ninas
    mulheres femmin* meisjes? vrouwen jenter kvinner flickor kvinnor piger kvinder tytot naiset dziewczeta
    kobiety"""
)
UNKNOWN = _any_of(
    """unknown unk not_(?:stated|known|specified|reported) unspecified indeterminate undetermined unbekannt*
    ohne_angabe divers inconnue? non_(?:declare|indicat[oa]) no_consta desconocid[oa] no_especificad[oa]
    sin_informacion ignorad[oa] ign ignot[oa] onbekend uoppgitt ukjent okand uoplyst tuntematon"""
)
PROVISIONAL = _any_of(
    "p r e b provisi* provvis* provisoire* prelim* revised final estimated? vorlaufig* voorlopig* forelopig*"
)
UNFINISHED = _any_of("partial incomplete to_date ytd so_far parcia(?:l|is) partiel*")
FILLERS = _any_of(
    """of by the and or at in to s obs de del des du d la le les l et a au y e o do da dos di della der nach
    und bis van en tot og och mothers? mutter mere madre mae moeder mors moderns child late tardias groups?
    sexes sexos sessi geschlechter kjonn jj00"""
)

FATHER = _any_of("fathers? paternal vater* pere padre pai vader fars faderns")
AGE_UNIT = _any_of("years? yrs? jahren? jahrige ans anos? anni jaar ar aged? old lat vuotta")
AGED = _any_of("aged agees?")
BELOW = _any_of(
    "under below less_than younger_than lt unter moins_de menor(?:es)?_de menos_de meno_di jonger_dan ponizej"
)
UP_TO = _any_of(
    "le up_to (?:and|or)_(?:under|younger|less) fino_a hasta ate (?:ou|et)_moins y_menos und_junger of_jonger"
)
AND_OVER = _any_of(
    """ge (?:and|or)_(?:over|older|more|above) plus(?!_de) und_(?:alter|mehr) (?:ou|et)_plus
    [yo]_mas (?:e|ou)_mais
    e_(?:piu|oltre) (?:of|en)_ouder (?:eller|og)_(?:eldre|over|mer) i_wiecej"""
)
ABOVE = _any_of("over above more_than older_than gt uber plus_de mas_de mayor(?:es)?_de mais_de oltre")

HEADINGS = {
    "flag": _any_of("flags? (?:obs|observation|conf)_status notes? footnotes? comments? updated?"),
    "multiplier": _any_of("unit_mult"),
    "age": _any_of("ages? agemo agegr* alter* edad idade eta1? leeftijd* alder ika wiek faixa_etaria"),
    "months": _any_of("months? monate? geburtsmonat mois mes(?:es|e|i)? maand* maned manad kuukausi miesiac"),
    "quarter": _any_of("quarters? quartale? trimestres? kwartaal kvartal"),
    "period": _any_of(
        """years? yr time periods? periode[ns]? periodo date jahre? geburtsjahr berichtsjahr zeit annees?
        anos? anio ann[oi] any jaar ar tid vuosi rok"""
    ),
    "sex": _any_of("sex gender geschlecht sexe sexo sesso geslacht kjonn kon sukupuoli plec"),
    "outcome": _any_of("outcome vitality lebend_tot"),
    "place": _any_of(
        """geo* ref_area areas? regi[oa]* countr(?:y|ies) states? count(?:y|ies) district* provin* munici*
        place registry centre center ^id$ ^code$ territo* itter107 land bundesland* kreis* gemeinde* kanton
        departe?ment* communes? comun[ei] comunidad* entidad uf unidade_da_federacao gemeente* kommun* fylke
        lan alue"""
    ),
}
"""A heading is of the first kind whose words it has."""
