"""Splits a heading into words, and maps each word to an "idea", which is its meaning in any language."""

import re
from functools import lru_cache

from tasks.read.headings import folded, words

# Each idea, with its words in many languages. A word that ends in * also matches longer words that start with it.
IDEAS = {
    "start": """start* begin* began commenc* out off from since trip tripped tripping open opened opening occur*
        onset deenergi* ini inici* inicio comeco desligamento salida desde apertura debut inizio
        dalle beginn* anfang von van aanvang baslang* baslama mulai padam poczat* rozpocz* od pocet* zacat* alku* fra
        начал* почат* відключ* отключ* з с 开始 停电 開始 発生 ouverture declenchement desconexion disparo
        saida abertura الفصل بداية बंद বন্ধ* ไฟดับ เริ่ม 시작 발생""",
    "end": """end ended ends ending finish* stop* restor* reenergi* energized energised resum* resolved resolution
        cleared close closed closing complete* normali* reconnect* recover* return* repaired fixed back fim final
        fin termin* restabelec* religamento retorno restablec* reposic* hasta cierre retabliss* fine alle
        ripristino ende bis eind* tot bitis selesai nyala koniec zakoncz* kraj zavrset* konec loppu* slut* til
        till оконч* конец заверш* закінч* кінец* восстанов* віднов* включ* 结束 恢复 送电 終了 復旧 charged charging
        revival revived realimentation enclenchement reenclenchement fermeture remise reconexion conexion الإعادة نهاية
        चालू চালু চালুর คืน สิ้นสุด 종료 복구 送電""",
    "weak_start": "de",
    "weak_end": "in on to until a до по",
    "notice": """report* issue* creat* logged notif* receiv* call raised entered entry registered declared detect*
        informed insert* added aviso reclam* registro notific* gemeld* melding* signal*""",
    "estimate": """est estim* expect* etr eta etor ert etrs predict* forecast* probable anticip* tentative project*
        target approx* likely previs* prevu* voraussicht* verwacht* prognos* tahmini ожид* очікув* орієнт* 预计""",
    "record": """update* modif* snapshot* scrap* fetch* extract* publish* publication generat* geracao refresh* captur*
        retriev* seen poll* ingest* export* sync* edit* changed actualiz* atualiz* crawl* download* upload* asof""",
    "other_event": """arriv* dispatch* assign* crew onsite approv* request* appl* submit* cancel* due next
        commission* install* isolat* acknowledg* verif* chegada llegada despacho deslocamento backup alternat*
        travel* patrol* shift""",
    "response": "action actions remedy remedial corrective follow followup attended",
    "actual": "actual real full efetiv* efectiv* reel* фактич*",
    "planned": """plan planned planning sched* program* prearranged geplan* planow* planifi* planl* plano* план*""",
    "unplanned": "unplanned unscheduled forced emergency breakdown ungeplant ongepland",
    "date": """date dates dated day dt dat data fecha jour dia datum tarih* tanggal tgl дата 日期 تاريخ التاريخ ngày
        दिनांक तारीख তারিখ วันที่ 일자""",
    "time": """time times timing* tm hora horario heure ora orario zeit uhrzeit tijd* saat* jam waktu godzin* vrijeme
        vreme tid время час 时间 時刻 وقت समय সময় เวลา""",
    "stamp": "datetime timestamp ts dttm dtm dtime when zeitpunkt 日時 일시",
    "hours": "hour hours hr hrs horas heures h std stunden",
    "minutes": "min mins minute minutes minuto minutos minuten minuti menit dakika мин mn sec secs seconds",
    "utc": "utc",
    "calendar": "year yr month week weekday quarter ano anio mes annee mois jahr fy",
    "duration": (
        "durat* dur downtime elapsed duracao duracion duree durata dauer duur sure* lama "
        "durasi трива* продолж* длит* 时长 المدة अवधि ระยะเวลา"
    ),
    "feeder": """feeder* feed fdr* circuit* ckt* cct alimentador* alim depart departs circuito* penyulang fider* abgang
        фидер* фідер* 馈线 مغذي المغذي फीडर ফিডার* ฟีดเดอร์ avgang""",
    "line": "line lines linea linha ligne leitung linia линия лінія 线路 선로 tuyến γραμμή",
    "substation": """substation* sub subst stn station* ss gss pss dss grid subestac* sous umspann* gardu gi подстанц*
        підстанц* пс 变电站 変電所 변전소 المحطة उपकेंद्र উপকেন্দ্র*""",
    "place": """area* district* town* suburb* city cities village* region* lga municip* council county zone* zona
        locat* localit* localidad* place* network division* subdivision circle province state ward neighbo*
        commun* comuna bairro barrio cidade ciudad ville ort gemeinde plaats ilce mahalle depot postcode* zip
        respondent borough* parish район* насел*""",
    "customers": """cust custs customer* consumer* client* cliente* consumidor* usuario* abonn* abonado* kund* klant*
        utent* premise* household* homes properties meters accounts icp* nmis connections subscriber* uc ucs pelanggan
        odbiorc* abone* foyers hogares suministros потребит* спожив* абонент* 用户 户数 المشتركين
        verbraucher letztverbraucher kullanici* khách 軒数 戸数 호수 उपभोक्ता* গ্রাহক* ผู้ใช้ไฟ πελάτες""",
    "affected": """affect* impact* interrupted without lost loss afetad* afectad* atingid* interrompid* interrumpid*
        touch* coupe* betroffen* getroffen etkilenen disaliment*""",
    "whole": "served serving conjunto connected tracked base existing supplied fed atendid* population",
    "total": "total tot all overall",
    "peak": "max maximum peak initial original*",
    "mean": "avg ave average mean medio promedio moyen moyenne",
    "index": "saidi saifi caidi maifi",
    "subset": """critical priority sensitive medical life psr vulnerable residential commercial industrial urban
        rural remaining still now current currently percent* pct % ratio share calls
        complaint* inactive solar momentar*""",
    "count": """count cnt qty qtd qtde quant* cant* nb nbr anzahl aantal jumlah liczba кол* кільк* عدد sayisi
        संख्या সংখ্যা จำนวน""",
    "number": "no nr nos num number nummer numero n",
    "id": "id ids ide idx ident* ref reference code cod codigo key uid uuid guid sequence номер",
    "name": "name names nom nome nombre naam nama nazwa title 名称 नाम নাম",
    "event": """outage* interrup* inc incid* event* fault* failure* trouble cut cuts powercut blackout*
        disturb* trippings trips ticket job
        order ordem orden case ocorrencia* evento* corte* coupure* falha falla avaria averia storing* storung* guasto
        kesinti* gangguan awari* przerw* перерв* 정전""",
    "permit": "permit* ptw shutdown* linecl* clearance consign* descargo",
    "type": """type* typ class classification categ* calific* kind nature mode tipo* natureza naturaleza art
        soort tipologia tur
        turu jenis rodzaj тип вид класиф* классиф* 类型 性质 구분 نوع loại प्रकार ধরন ประเภท""",
    "attribute": "band owner* config* section branch segment",
    "cause": """cause* reason* purpose why causa* motiv* motif razon fato gerador origin origem ursache grund oorzaak
        neden* sebep penyebab alasan przyczyn* uzrok razlog orsak arsak причин* 原因 理由 원인 سبب السبب nguyên
        कारण কারণ สาเหตุ""",
    "work": "work works activity activities trabajo* trabalho* servico travaux lavori arbeit* pekerjaan работ* робіт",
    "remark": """remark* comment* note notes descri* detail* observ* message info information narrative summary
        particulars indication* bemerkung opmerking keterangan opis описан* примеч*""",
    "status": "status estado situacao situacion etat statut stato stage durum статус стан 状态",
    "load": "load demand carga charge potencia puissance last beban",
    "power": "mw kw",
    "energy": "mwh kwh energy energia ens",
    "measure": "voltage tensao tension length km lat latitude lon lng long longitude amps amp capacity rating cost",
    "filler": """the of at and or for by is flag ind yn local per s da do del du la le des d e y et dsc desc txt
        str hh mm dd yy yyyy gmt attributes fields power supply unidade unidades का की के होने""",
}
# Two words that mean something else together than apart.
COMPOUNDS = {
    ("de", "energized"): "deenergized",
    ("de", "energised"): "deenergised",
    ("re", "energized"): "reenergized",
    ("re", "energised"): "reenergised",
    **dict.fromkeys([("no", "of"), ("number", "of"), ("num", "of"), ("nr", "of")], "count"),
    ("down", "time"): "downtime",
    ("sub", "station"): "substation",
    ("s", "s"): "substation",
    ("sub", "division"): "subdivision",
    **{(word, "station"): word for word in ("weather", "police", "fire")},
    **dict.fromkeys([("grid", "ref"), ("grid", "reference")], "latitude"),
    **dict.fromkeys([("fault", "level"), ("fault", "indicator")], "rating"),
    ("line", "clear"): "lineclear",
    ("on", "site"): "onsite",
    ("as", "of"): "asof",
    ("un", "planned"): "unplanned",
    ("time", "stamp"): "timestamp",
    ("last", "update"): "updated",
    ("last", "updated"): "updated",
    ("poste", "source"): "substation",
}
UNKNOWN = "unknown"
# The only two-letter words that are looked for inside a longer word. Others would match too often by chance.
SHORT_GLUED = {"no", "id", "dt", "tm", "ts", "on", "in", "to", "of", "at", "de", "kw", "mw"}
ENDINGS = ("s", "ed", "e", "en", "ion", "ation", "tion")


def _lexicon() -> tuple[dict[str, str], dict[str, str]]:
    whole: dict[str, str] = {}
    stems: dict[str, str] = {}
    for idea, text in IDEAS.items():
        for word in folded(text).split():
            (stems if word.endswith("*") else whole).setdefault(word.rstrip("*"), idea)
    return whole, stems


WHOLE_WORDS, STEMS = _lexicon()
# Thai, Korean, Japanese and Chinese headings have no spaces, so known words are looked for inside them.
UNSPACED = re.compile(r"[\u0e00-\u0e7f\u1100-\u11ff\u3040-\u30ff\u4e00-\u9fff]")
UNSPACED_WORDS = re.compile("|".join(sorted(filter(UNSPACED.match, WHOLE_WORDS), key=len, reverse=True)))


@lru_cache(maxsize=2**14)
def _glued(text: str) -> tuple[str, ...] | None:
    """Splits text such as "outagestarttime" into known words, and returns their meanings. None if it cannot."""
    if not text:
        return ()
    for length in range(min(len(text), 20), 1, -1):
        first = text[:length]
        if length == 2 and first.isascii() and first not in SHORT_GLUED:
            continue
        ideas = [WHOLE_WORDS.get(first) or STEMS.get(first)]
        # A stem may have a short ending before the next word begins.
        ideas += [STEMS.get(first.removesuffix(ending)) for ending in ENDINGS]
        if (idea := next(filter(None, ideas), None)) and (rest := _glued(text[length:])) is not None:
            return idea, *rest
    return None


def _ideas_of_word(word: str) -> tuple[str, ...]:
    if word in WHOLE_WORDS:
        return (WHOLE_WORDS[word],)
    if UNSPACED.match(word):
        known = tuple(WHOLE_WORDS[each] for each in UNSPACED_WORDS.findall(word))
        return (*known, UNKNOWN) if UNSPACED_WORDS.sub("", word) else known
    stem = next((word[:length] for length in range(len(word), 2, -1) if word[:length] in STEMS), None)
    # Only longer words are split, because short ones can be split in too many ways.
    may_be_glued = 5 < len(word) < 60
    glued = _glued(word) if may_be_glued and len(word) - len(stem or "") > (3 if stem else 0) else None
    return glued or ((STEMS[stem],) if stem else (UNKNOWN,))


@lru_cache(maxsize=4096)
def ideas(heading: str) -> frozenset[str]:
    """Returns the meanings ("ideas") of the heading's words, which are the same in any language.

    The set includes "unknown" if a word is not recognised.
    """
    found: list[str] = []
    for word in re.findall(r"[^\W\d]+|%", " ".join(words(heading))):
        if found and (found[-1], word) in COMPOUNDS:
            found[-1] = COMPOUNDS[found[-1], word]
        else:
            found.append(word)
    return frozenset(idea for word in found for idea in _ideas_of_word(word)) - {"filler"}
