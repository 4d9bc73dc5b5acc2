# The words of parts lists. Each entry is a list with commas. Case, accents and punctuation do not matter.
# A line per language where there are several: English; German; French; Spanish, Portuguese and Italian;
# Dutch, Nordic, Polish, Czech and Russian; Chinese, Japanese and Korean.

# A heading takes a role when it is one of these, with nothing more than a unit, a qualifier or a filler.
roles:
  name: >-
    name, part, part name, component, component name, item, item name,
    bauteil, komponente, teil, bezeichnung, benennung,
    composant, nom, piece, désignation, équipement,
    nombre, componente, pieza, nome, peça, denominazione,
    naam, onderdeel, namn, navn, komponent, nimi, nazwa, název, наименование, название, компонент,
    名称, 名稱, 元器件, 元器件名称, 元件, 部件, 部件名称, 零件, 零件名称, 部品, 部品名, 品名, 부품, 부품명, 품명, 이름
  label: description, beschreibung, libellé, descripción, descrição, descrizione, omschrijving, opis, описание, 描述, 説明, 설명
  parent: >-
    parent, subsystem, sub system, group, assembly, part of, parent name, parent id, parent item, parent part,
    parent assembly, subassembly, sub assembly, next higher assembly, nha, belongs to,
    baugruppe, gruppe, übergeordnet, teilsystem, sous système, sous ensemble, groupe, subsistema, grupo, sottosistema,
    gruppo, подсистема, 子系统, 分系统, 上级, 父项, 親, 親部品, サブシステム, 상위
  level: >-
    level, lvl, bom level, indent, indent level, indenture, indenture level, depth, tier, ebene, stufe, niveau, nivel,
    livello, nivå, poziom, уровень, 层级, 层次, 级别, 階層, レベル, 레벨
  outline: outline, outline number, wbs
  rule: >-
    rule, logic, combine, redundancy, regel, logik, redundanz, règle, redondance, redundancia, ridondanza, redundantie,
    redundancja, резервирование, 冗余, 表决, 表决结构, 冗長, 冗長構成, 이중화
  fault_tolerance: hft, hardware fault tolerance, fault tolerance, hardwarefehlertoleranz, 硬件故障裕度
  k: >-
    k, needed, required, qty required, quantity required, qty needed, quantity needed, number required, no required,
    number needed, units required, units needed, min required, minimum required, qty req, qty reqd, required qty,
    required quantity, benötigt, erforderlich, requis, requeridos, 需要数量, 必要数
  quantity: >-
    quantity, qty, qnty, qpa, count, copies, pcs, pieces, number of, no of, nr of, num of, no off, number off, how many,
    amount, anzahl, menge, stück, stückzahl, stk, quantité, qté, nombre de, nb,
    cantidad, cant, quantidade, qtd, qtde, quantità, qtà, aantal, antal, antall, määrä, kpl, ilość, liczba, počet,
    množství, количество, кол во, 数量, 數量, 个数, 個数, 員数, 用量, 台数, 수량, 개수
  least: min quantity, min qty, min count, minimum quantity, minimum qty, minimum count, least
  most: max quantity, max qty, max count, maximum quantity, maximum qty, maximum count, most
  designators: >-
    designator, designators, reference designator, reference designators, ref des, refdes, ref designator, references,
    reference, ref, refs, part reference, referenz, repère, repères, 位号, 位號, 回路記号
  fitted: fitted, installed, populate, populated, mounted, include, included, bestückt, monté, montado, 実装
  not_fitted: dnp, dnf, dni, do not populate, do not fit, do not place, not fitted, no fit, exclude, excluded, nicht bestückt, 不贴, 未実装
  failure_rate: >-
    failure rate, failure rates, fail rate, rate, λ, lambda, fr, hazard rate, λp, λb, λg, λref,
    ausfallrate, fehlerrate, taux de défaillance, taux de panne, tasa de fallo, tasa de fallos, tasa de falla,
    tasa de fallas, taxa de falha, taxa de falhas, tasso di guasto, faalfrequentie, storingsfrequentie, felintensitet,
    feilrate, vikataajuus, intensywność uszkodzeń, intenzita poruch, интенсивность отказов,
    失效率, 故障率, 고장률, 고장율
  line_rate: nλ, nλp, nxλ, n x λ, qty x λ, n x λp
  mtbf: >-
    mttfd, mttf d, mtbfd, mtbf d, mtbf dangerous, mttf dangerous, dangerous mtbf, dangerous mttf,
    mean time to dangerous failure, mean time between dangerous failures,
    mtbf, mttf, mean time between failures, mean time between failure, mean time to failure, mean life,
    наработка на отказ, 平均故障间隔时间, 平均无故障时间, 平均故障間隔, 평균고장간격
  reliability: reliability, zuverlässigkeit, fiabilité, fiabilidad, confiabilidad, confiabilidade, affidabilità, 可靠度, 信頼度, 신뢰도
  failure_probability: >-
    failure probability, probability of failure, unreliability, ausfallwahrscheinlichkeit, probabilité de défaillance,
    probabilidad de fallo, 失效概率, 故障確率
  outage_rate: for, efor, eford, forced outage rate, equivalent forced outage rate, unavailability, 强迫停运率
  shape: shape, shape parameter, weibull shape, beta, β, weibull beta, formparameter, 形状参数
  scale: scale, scale parameter, weibull scale, eta, η, weibull eta, alpha, characteristic life, charakteristische lebensdauer, 尺度参数
  location: >-
    location, location parameter, weibull location, gamma, γ, weibull gamma, failure free time, failure free period, minimum life,
    ausfallfreie zeit, 位置参数
  factor: >-
    quality factor, environment factor, environmental factor, temperature factor, stress factor, learning factor,
    adjustment factor, correction factor, acceleration factor, multiplier, k factor, korrekturfaktor, 质量系数, 环境系数
  duty: >-
    duty, duty cycle, duty factor, duty ratio, utilisation, utilization, on time, einschaltdauer, taux d utilisation,
    ciclo de trabajo, 占空比, 工作比, 稼働率
  mode: failure mode, fault mode, mode, ausfallart, fehlerart, mode de défaillance, modo de fallo, modo de falha, 故障模式, 失效模式, 故障モード
  mode_share: >-
    mode share, share, mode ratio, failure mode ratio, failure mode share, mode fraction, mode distribution, distribution,
    failure mode distribution, fmd, α, apportionment, mode percentage, anteil, répartition, 频数比
  repair_time: >-
    repair time, mean repair time, mttr, mrt, mean time to repair, mean time to restoration,
    mdt, mean down time, reparaturzeit, reparaturdauer,
    temps de réparation, tiempo de reparación, tempo di riparazione, 平均修复时间, 修理時間
  repair_rate: repair rate, μ, reparaturrate, taux de réparation, 修复率
  test_interval: >-
    test interval, proof test interval, proof test, proof test period, test period, inspection interval, pti, t1,
    ti, tproof, t proof, proof interval, proof testing interval, full stroke test interval,
    prüfintervall, testintervall, wiederholungsprüfung, intervalle de test, période de test, périodicité de test,
    intervalo de prueba, 检验测试周期, 检验测试间隔, 检验测试时间间隔, 测试周期, 测试间隔
  test_frequency: proof tests per year, tests per year, proof tests/year, tests/year, proof tests/yr, tests/yr, prüfungen pro jahr
  diagnostic_coverage: >-
    diagnostic coverage, diag coverage, diagnostic cov, dc, dcd, dc d, dcavg, dc avg, dangerous diagnostic coverage,
    diagnosedeckungsgrad, diagnosedeckung, couverture de diagnostic, couverture du diagnostic, taux de couverture, 诊断覆盖率
  safe_failure_fraction: sff, safe failure fraction, anteil sicherer ausfälle, proportion de défaillances en sécurité, 安全失效分数
  test_coverage: test coverage, proof test coverage, ptc, cpt, prüftiefe, 检验测试覆盖率
  overhaul_interval: overhaul interval, overhaul, overhaul period, t2
  mission_time: >-
    mission time, mission duration, mission length, mt, tm, lifetime, life time, sif lifetime, sif life, sis lifetime,
    useful life, useful lifetime, design life, design lifetime, service life,
    missionszeit, missionsdauer, gebrauchsdauer, durée de mission, temps de mission, tiempo de misión, vida útil,
    tempo de missão, tempo di missione, 任务时间, 使用寿命, 设计寿命, ミッション時間
  common_beta: >-
    common cause, common cause factor, common cause beta, ccf, ccf beta, ccf factor, beta factor, β factor,
    βdu, β du, beta du, βu, β u, beta u, beta undetected, β undetected, beta faktor, β faktor, facteur beta, facteur β,
    共因失效因子, 共因因子, 共因失效系数
  common_beta_detected: >-
    βd, β d, betad, beta d, βdd, β dd, beta dd, beta detected, β detected, βd factor, β d factor, beta d factor,
    ccf detected, ccf βd, ccf beta d, common cause detected
  load_exponent: load exponent, load sharing exponent
  crew: crew, repair crew, repair team, maintenance crew
  crew_size: crew size, crews, team size
  capacity: >-
    capacity, pmax, p max, unit size, nameplate, nameplate capacity, max capacity, kapazität, capacité, capacidad,
    capacidade, capacità, 容量, 용량
  length: length, cable length, länge, longueur, longitud, 长度
  unit: unit, units, uom, u m, unit of measure, rate unit, einheit, unité, unidad, unidade, unità, eenheid, 单位, 單位, 単位, 단위
  ignore: >-
    #, no, nr, n°, pos, id, row, line, part number, part no, item number, item no, serial number, serial no, p/n,
    teilenummer, note, notes, comment, comments, 序号, 編號, 编号, 番号, 번호

# The words that give a rate its class in an FMEDA. Each entry's are taken out of a heading before the next is tried.
safety:
  no_effect: >-
    no effect, noeffect, no part, not part, residual, annunciation, don't care, dont care,
    ohne auswirkung, keine auswirkung, sans effet, sin efecto, 无影响
  undetected: >-
    undetected, un detected, not detected, non detected, nondetected, undetectable, undet, unrevealed,
    unerkannt, unerkannte, unerkannter, unentdeckt, unentdeckte, unentdeckter, nicht erkannt, nicht erkannte,
    nicht erkannter, nicht entdeckt, nicht entdeckte, nicht erkennbar, nicht erkennbare,
    non détecté, non détectée, non détectés, non détectées,
    no detectado, no detectada, no detectados, no detectadas, non rilevato, non rilevati, 未检测到的, 未检测, 未检出, 未検出
  detected: >-
    detected, detectable, det, revealed,
    erkannt, erkannte, erkannter, entdeckt, entdeckte, entdeckter, erkennbar, erkennbare,
    détecté, détectée, détectés, détectées,
    detectado, detectada, detectados, detectadas, rilevato, rilevati, 检测到的, 可检测, 检出, 検出
  dangerous: >-
    dangerous, dang, unsafe,
    gefährlich, gefährliche, gefährlicher, gefahrbringend, gefahrbringende, gefahrbringender,
    dangereux, dangereuse, dangereuses,
    peligroso, peligrosa, peligrosos, peligrosas, pericoloso, pericolosi, 危险, 危険側
  safe: >-
    safe,
    sicher, sichere, sicherer, ungefährlich, ungefährliche, ungefährlicher,
    sûr, sûre, sûrs, sûres, en sécurité,
    seguro, segura, seguros, seguras, sicuro, sicuri, 安全側, 安全
  failures: >-
    failure rate, failure rates, fail, failure, failures,
    ausfall, ausfälle, ausfallraten, fehler,
    taux de défaillance, taux de défaillances, taux des défaillances, taux de panne, taux de pannes, défaillance,
    défaillances, panne, pannes,
    tasa de fallo, tasa de fallos, fallo, fallos, tasso di guasto, guasto, guasti, 失效率, 故障率, 失效, 故障

qualifiers:
  each: >-
    per unit, per part, per item, per piece, per component, per device, each, unit, single, individual, part, item,
    component, einzel, pro stück, je stück, unitaire, unitaria, unitario, 单个, 单位, 単体
  total: total, line, extended, ext, sum, subtotal, combined, overall, gesamt, summe, totale, totaal, 总, 合计, 合計, 총
  base: base, basic, generic, reference, λb, λg, λref, 基本
  final: predicted, adjusted, effective, final, λp, 工作
fillers: in, of, the, value, mean, avg, average, rated, weibull, fitted, installed, used, units, parts, items, components, unités, pièces

# A heading with one of these words has no bearing on reliability. If its cells are numbers, it is a resource.
harmless: >-
  cost, costs, price, mass, weight, power, volume, area, current, voltage, temperature, temp, supplier, vendor,
  manufacturer, mfr, mfg, mpn, maker, package, footprint, value, tolerance, rating, size, colour, color, material,
  source, standard, date, revision, rev, author, owner, remark, remarks, note, notes, comment, comments, link, url,
  datasheet, stock, lead time, order, moq, drawing, category, type, class, family, function, effect, effects, cause,
  severity, detection, rpn, action, location, tag, id, uid, code, model, equipment, device, status, contribution, rank,
  fuel, bus, emissions, heat, ramp, start, pmin, qmin, qmax, mvar, mva, inertia, damping, setpoint,
  kosten, preis, masse, gewicht, leistung, hersteller, lieferant, bemerkung, quelle, typ,
  coût, prix, poids, puissance, fabricant, fournisseur, remarque, coste, costo, custo, precio, preço, prezzo, peso,
  成本, 价格, 单价, 重量, 功率, 型号, 规格, 备注, 厂家, 価格, 単価, 備考, 型番, メーカー, 비고, 가격

# A label round the table with a figure beside it draws a doubt if it has a bearing word, unless it has a harmless one.
labels:
  bearing: >-
    test, tests, testing, interval, coverage, factor, life, repair, restoration, stroke, pst, voting, architecture,
    derating, bypass, diagnostics, operating time, operating hours
  harmless: >-
    revision, rev, version, issue, date, dated, document, doc, drawing, page, sheet, report, project, order, job, no, nr,
    id, target, required, sil, rrf, pfd, pfdavg, pfh, confidence, response time, process safety time, lead time,
    warranty, cost, price, tax, vat, discount, humidity, tolerance, printed, datum, seite, 日期, 版本

# Headings over a yes or no for each failure mode.
detection: detected, detectable, detection, diagnosed, detected by diagnostics, erkannt, détecté

# In cells. A word such as biannual means two things, and is not here.
periods:
  1 day: daily, täglich
  1 week: weekly, wöchentlich
  1 month: monthly, monatlich, mensuel, 每月
  3 months: quarterly, vierteljährlich, trimestriel, 每季度
  6 months: half yearly, semi annual, semi annually, semiannual, semiannually, six monthly, halbjährlich, semestriel, 每半年
  1 year: annual, annually, yearly, jährlich, annuel, 每年
yes_words: yes, y, true, x, ✓, ✔, ja, j, oui, si, sim, fitted, fit, populate, populated, installed, 是, ○
no_words: no, n, false, nein, non, não, 否
not_fitted: >-
  dnp, dnf, dni, do not populate, do not fit, do not place, do not install, not fitted, not populated, not installed,
  not mounted, no fit, nofit, no pop, nopop, nicht bestückt, non monté, 不贴, 未実装
removed: removed, deleted, not used, entfallen, supprimé
pieces: x, pcs, pc, pce, piece, pieces, ea, each, off, no, nos, set, sets, unit, units, stk, st, stück, 个, 只, 個, 개, шт
rules:
  series: series, serial, serie, seriell, reihe, none, no, simplex, single, nein, keine, non redundant, 串联, 直列
  parallel: parallel, redundant, active, active redundancy, active active, hot, hot standby, hot spare, yes, parallèle, paralelo, 并联, 並列
  sum: sum, summe
  xor: xor
  k_of_n: k of n, k out of n, koon, kofn, vote
  standby: standby, stand by, cold, cold standby, cold spare, duty standby, duty stand by, passive, kalte reserve, 冷备, 待機
votes: {dual: [1, 2], duplex: [1, 2], tmr: [2, 3]}
totals: >-
  total, totals, subtotal, subtotals, sub total, grand total, sum, σ, overall, summe, zwischensumme, gesamt, gesamtsumme,
  insgesamt, sous total, somme, suma, totale, totaal, summa, razem, итого, всего, 合计, 总计, 小计, 合計, 小計, 総計, 합계, 소계
results: mtbf, mttf, failure rate, fit, λ, lambda, reliability, availability, ausfallrate, result, results
notes: note, notes, source, sources, remark, remarks, comment, comments, assumption, assumptions, checked, prepared, approved, hinweis, anmerkung, quelle, 注, 备注, 備考
settings:
  mission_time: >-
    mission time, mission duration, mission length, missionszeit, missionsdauer, durée de mission, temps de mission,
    tiempo de misión, tempo de missão, tempo di missione, 任务时间, ミッション時間
  demand: demand, peak load, peak demand, system load, required capacity

# In metres, and in the units that mark a capacity as one that adds.
lengths: {m: 1, metre: 1, metres: 1, meter: 1, meters: 1, cm: 0.01, mm: 0.001, km: 1000, ft: 0.3048, feet: 0.3048, mile: 1609.344, miles: 1609.344}
power_units: mw, kw, gw, mwe, mva, kva
