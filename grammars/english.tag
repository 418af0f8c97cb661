# A small tree-adjoining grammar of English, for the D-theory parser. It has no agreement and no punctuation.
#
# A verb frame has a tree for each construction that it enters. Families group those trees twice: by the form of the
# verb, for the lexicon, and by construction, for the constraints that say what may attach where.

start S{clause yes-no wh-question}

# Noun phrases

tree noun          = (NP Det! (N <>))
tree bare-noun     = (NP (N <>))
tree name          = (NP (PN <>))
tree pronoun       = (NP{and-np} (Pro <>))
tree determiner    = (Det <>)
tree compound      = (N (N <>) N*) [0.3]
tree adjective     = (N (Adj <>) N*)
tree predicative   = (AP (Adj <>))
tree degree        = (Adj (Deg <>) Adj*)
tree wh-pronoun    = (WHNP (WPro <>))
tree wh-noun       = (WHNP WDet! (N <>))
tree wh-determiner = (WDet <>)
tree relativiser   = (Rel <>)

family singular = noun wh-noun compound
family plural   = noun wh-noun bare-noun
family mass     = singular bare-noun

# Prepositions, adverbs and conjunctions

tree pp                 = (PP (P <>) NP!)
tree pp-on-noun         = (NP NP* (PP (P <>) NP!))
tree pp-on-verb         = (VP VP* (PP (P <>) NP!))
tree pp-first           = (S{and-clause} (PP (P <>) NP!) S*) [0.3]
tree adverb-after       = (VP VP* (Adv <>))
tree adverb-before      = (V (Adv <>) V*)
tree adverb-first       = (S{and-clause} (Adv <>) S*) [0.3]
tree subordinator-after = (VP VP* (SBAR (Sub <>) S!{clause}))
tree subordinator-first = (S{and-clause} (SBAR (Sub <>) S!{clause}) S*)
tree that-clause        = (S@NA (Comp <>) S!{clause})
tree wh-adverb          = (S@NA (WAdv <>) S!{yes-no})
tree indirect-adverb    = (S@NA (WAdv <>) S!{clause})
tree infinitive         = (VP@NA (To <>) VP!{base})
tree and-np             = (NP NP* (Conj <>) NP!)
tree and-vp             = (VP VP* (Conj <>) VP!{predicate})
tree and-clause         = (S@NA S* (Conj <>) S!{clause})

family preposition = pp pp-on-noun pp-on-verb pp-first
family on-clause   = adverb-first pp-first subordinator-first and-clause

# Inversion and long extraction adjoin between a wh-phrase and its clause: "who [does [John think [Mary saw]]]"

tree inverted      = (S@NA (Aux <>) S*)
tree bridge-asked  = (S@OA{inverted} NP! (VP (V <>) S*))
tree bridge-finite = (S@OA{bridge} NP! (VP (V <>) S*))

family bridge = bridge-asked bridge-finite

# Intransitive verbs: "John left"

tree intransitive             = (S{on-clause} NP! (VP (V <>)))
tree intransitive-who         = (S@NA WHNP! (VP (V <>)))
tree intransitive-relative    = (NP{and-np} NP* (SBAR Rel! (VP (V <>))))
tree intransitive-predicate   = (VP (V <>))
tree intransitive-asked       = (S@OA{inverted} NP! (VP (V <>)))
tree intransitive-base        = (VP (V <>))
tree intransitive-perfect     = (VP (V <>))
tree intransitive-progressive = (VP (V <>))
tree intransitive-who-far     = (S@NA WHNP! (S@OA{bridge} (NP@NA) (VP (V <>))))
tree intransitive-reduced-ing = (NP{and-np} NP* (VP (V <>))) [0.3]

family intransitive-finite = intransitive intransitive-who intransitive-relative intransitive-predicate
    intransitive-who-far
family intransitive-plain  = intransitive-asked intransitive-base
family intransitive-en     = intransitive-perfect
family intransitive-ing    = intransitive-progressive intransitive-reduced-ing

# Transitive verbs: "John saw Mary"

tree transitive                 = (S{on-clause} NP! (VP (V <>) NP!))
tree transitive-who             = (S@NA WHNP! (VP (V <>) NP!))
tree transitive-relative        = (NP{and-np} NP* (SBAR Rel! (VP (V <>) NP!)))
tree transitive-predicate       = (VP (V <>) NP!)
tree transitive-asked           = (S@OA{inverted} NP! (VP (V <>) NP!))
tree transitive-base            = (VP (V <>) NP!)
tree transitive-perfect         = (VP (V <>) NP!)
tree transitive-progressive     = (VP (V <>) NP!)
tree transitive-who-far         = (S@NA WHNP! (S@OA{bridge} (NP@NA) (VP (V <>) NP!)))
tree transitive-reduced-ing     = (NP{and-np} NP* (VP (V <>) NP!)) [0.3]
tree transitive-whom            = (S@NA WHNP! (S@OA{inverted} NP! (VP (V <>) (NP@NA))))
tree transitive-whom-far        = (S@NA WHNP! (S@OA{bridge} NP! (VP (V <>) (NP@NA))))
tree transitive-whom-indirect   = (S@NA WHNP! (S@NA NP! (VP (V <>) (NP@NA))))
tree transitive-object-relative = (NP{and-np} NP* (SBAR Rel! (S@NA NP! (VP (V <>) (NP@NA)))))
tree transitive-bare-relative   = (NP{and-np} NP* (S@NA NP! (VP (V <>) (NP@NA)))) [0.2]
tree transitive-passive         = (VP (V <>))
tree transitive-reduced         = (NP{and-np} NP* (VP (V <>))) [0.1]
tree transitive-base-gap        = (VP (V <>) (NP@NA))
tree transitive-perfect-gap     = (VP (V <>) (NP@NA))
tree transitive-progressive-gap = (VP (V <>) (NP@NA))

family transitive-finite = transitive transitive-who transitive-relative transitive-predicate transitive-who-far
    transitive-whom-far transitive-whom-indirect transitive-object-relative transitive-bare-relative
family transitive-plain  = transitive-asked transitive-base transitive-whom transitive-base-gap
family transitive-en     = transitive-perfect transitive-passive transitive-reduced transitive-perfect-gap
family transitive-ing    = transitive-progressive transitive-reduced-ing transitive-progressive-gap

# Two objects: "John gave Mary a book"

tree ditransitive                 = (S{on-clause} NP! (VP (V <>) NP! NP!))
tree ditransitive-who             = (S@NA WHNP! (VP (V <>) NP! NP!))
tree ditransitive-relative        = (NP{and-np} NP* (SBAR Rel! (VP (V <>) NP! NP!)))
tree ditransitive-predicate       = (VP (V <>) NP! NP!)
tree ditransitive-asked           = (S@OA{inverted} NP! (VP (V <>) NP! NP!))
tree ditransitive-base            = (VP (V <>) NP! NP!)
tree ditransitive-perfect         = (VP (V <>) NP! NP!)
tree ditransitive-progressive     = (VP (V <>) NP! NP!)
tree ditransitive-whom            = (S@NA WHNP! (S@OA{inverted} NP! (VP (V <>) NP! (NP@NA))))
tree ditransitive-object-relative = (NP{and-np} NP* (SBAR Rel! (S@NA NP! (VP (V <>) NP! (NP@NA)))))
tree ditransitive-bare-relative   = (NP{and-np} NP* (S@NA NP! (VP (V <>) NP! (NP@NA)))) [0.2]
tree ditransitive-passive         = (VP (V <>) NP!)
tree ditransitive-reduced         = (NP{and-np} NP* (VP (V <>) NP!)) [0.1]

family ditransitive-finite = ditransitive ditransitive-who ditransitive-relative ditransitive-predicate
    ditransitive-object-relative ditransitive-bare-relative
family ditransitive-plain  = ditransitive-asked ditransitive-base ditransitive-whom
family ditransitive-en     = ditransitive-perfect ditransitive-passive ditransitive-reduced
family ditransitive-ing    = ditransitive-progressive

# An object and a place: "John put the book on the table"

tree locative                 = (S{on-clause} NP! (VP (V <>) NP! PP!))
tree locative-who             = (S@NA WHNP! (VP (V <>) NP! PP!))
tree locative-relative        = (NP{and-np} NP* (SBAR Rel! (VP (V <>) NP! PP!)))
tree locative-predicate       = (VP (V <>) NP! PP!)
tree locative-asked           = (S@OA{inverted} NP! (VP (V <>) NP! PP!))
tree locative-base            = (VP (V <>) NP! PP!)
tree locative-perfect         = (VP (V <>) NP! PP!)
tree locative-progressive     = (VP (V <>) NP! PP!)
tree locative-whom            = (S@NA WHNP! (S@OA{inverted} NP! (VP (V <>) (NP@NA) PP!)))
tree locative-whom-far        = (S@NA WHNP! (S@OA{bridge} NP! (VP (V <>) (NP@NA) PP!)))
tree locative-whom-indirect   = (S@NA WHNP! (S@NA NP! (VP (V <>) (NP@NA) PP!)))
tree locative-object-relative = (NP{and-np} NP* (SBAR Rel! (S@NA NP! (VP (V <>) (NP@NA) PP!))))
tree locative-bare-relative   = (NP{and-np} NP* (S@NA NP! (VP (V <>) (NP@NA) PP!))) [0.2]
tree locative-passive         = (VP (V <>) PP!)
tree locative-reduced         = (NP{and-np} NP* (VP (V <>) PP!)) [0.1]

family locative-finite = locative locative-who locative-relative locative-predicate locative-whom-far
    locative-whom-indirect locative-object-relative locative-bare-relative
family locative-plain  = locative-asked locative-base locative-whom
family locative-en     = locative-perfect locative-passive locative-reduced
family locative-ing    = locative-progressive

# Sentential complements: "John said (that) Mary left"

tree sentential             = (S{on-clause} NP! (VP (V <>) S!{clause that-clause}))
tree sentential-who         = (S@NA WHNP! (VP (V <>) S!{clause that-clause}))
tree sentential-relative    = (NP{and-np} NP* (SBAR Rel! (VP (V <>) S!{clause that-clause})))
tree sentential-predicate   = (VP (V <>) S!{clause that-clause})
tree sentential-asked       = (S@OA{inverted} NP! (VP (V <>) S!{clause that-clause}))
tree sentential-base        = (VP (V <>) S!{clause that-clause})
tree sentential-perfect     = (VP (V <>) S!{clause that-clause})
tree sentential-progressive = (VP (V <>) S!{clause that-clause})

family sentential-finite = sentential sentential-who sentential-relative sentential-predicate
family sentential-plain  = sentential-asked sentential-base
family sentential-en     = sentential-perfect
family sentential-ing    = sentential-progressive

# Indirect questions: "John knows who left"

tree interrogative           = (S{on-clause} NP! (VP (V <>) S!{indirect}))
tree interrogative-who       = (S@NA WHNP! (VP (V <>) S!{indirect}))
tree interrogative-relative  = (NP{and-np} NP* (SBAR Rel! (VP (V <>) S!{indirect})))
tree interrogative-predicate = (VP (V <>) S!{indirect})
tree interrogative-asked     = (S@OA{inverted} NP! (VP (V <>) S!{indirect}))
tree interrogative-base      = (VP (V <>) S!{indirect})

family interrogative-finite = interrogative interrogative-who interrogative-relative interrogative-predicate
family interrogative-plain  = interrogative-asked interrogative-base

# An object and a clause: "John told Mary (that) Bill left"

tree telling           = (S{on-clause} NP! (VP (V <>) NP! S!{clause that-clause}))
tree telling-who       = (S@NA WHNP! (VP (V <>) NP! S!{clause that-clause}))
tree telling-relative  = (NP{and-np} NP* (SBAR Rel! (VP (V <>) NP! S!{clause that-clause})))
tree telling-predicate = (VP (V <>) NP! S!{clause that-clause})
tree telling-asked     = (S@OA{inverted} NP! (VP (V <>) NP! S!{clause that-clause}))
tree telling-base      = (VP (V <>) NP! S!{clause that-clause})
tree telling-perfect   = (VP (V <>) NP! S!{clause that-clause})

family telling-finite = telling telling-who telling-relative telling-predicate
family telling-plain  = telling-asked telling-base
family telling-en     = telling-perfect

# Infinitives: "John wants to leave"

tree control             = (S{on-clause} NP! (VP (V <>) VP!{infinitive}))
tree control-who         = (S@NA WHNP! (VP (V <>) VP!{infinitive}))
tree control-relative    = (NP{and-np} NP* (SBAR Rel! (VP (V <>) VP!{infinitive})))
tree control-predicate   = (VP (V <>) VP!{infinitive})
tree control-asked       = (S@OA{inverted} NP! (VP (V <>) VP!{infinitive}))
tree control-base        = (VP (V <>) VP!{infinitive})
tree control-perfect     = (VP (V <>) VP!{infinitive})
tree control-progressive = (VP (V <>) VP!{infinitive})

family control-finite = control control-who control-relative control-predicate
family control-plain  = control-asked control-base
family control-en     = control-perfect
family control-ing    = control-progressive

# An object and an infinitive: "John wants Mary to leave"

tree object-control           = (S{on-clause} NP! (VP (V <>) NP! VP!{infinitive}))
tree object-control-who       = (S@NA WHNP! (VP (V <>) NP! VP!{infinitive}))
tree object-control-relative  = (NP{and-np} NP* (SBAR Rel! (VP (V <>) NP! VP!{infinitive})))
tree object-control-predicate = (VP (V <>) NP! VP!{infinitive})
tree object-control-asked     = (S@OA{inverted} NP! (VP (V <>) NP! VP!{infinitive}))
tree object-control-base      = (VP (V <>) NP! VP!{infinitive})
tree object-control-perfect   = (VP (V <>) NP! VP!{infinitive})

family object-control-finite = object-control object-control-who object-control-relative object-control-predicate
family object-control-plain  = object-control-asked object-control-base
family object-control-en     = object-control-perfect

# An adjective: "the answer is wrong"

tree ascriptive           = (S{on-clause} NP! (VP (V <>) AP!))
tree ascriptive-who       = (S@NA WHNP! (VP (V <>) AP!))
tree ascriptive-relative  = (NP{and-np} NP* (SBAR Rel! (VP (V <>) AP!)))
tree ascriptive-predicate = (VP (V <>) AP!)
tree ascriptive-asked     = (S@OA{inverted} NP! (VP (V <>) AP!))
tree ascriptive-base      = (VP (V <>) AP!)
tree ascriptive-perfect   = (VP (V <>) AP!)
tree ascriptive-inverted  = (S@NA (V <>) NP! AP!)

family ascriptive-finite = ascriptive ascriptive-who ascriptive-relative ascriptive-predicate
family ascriptive-plain  = ascriptive-asked ascriptive-base
family ascriptive-en     = ascriptive-perfect

# The copula with a noun phrase: "John is a teacher"

tree equative           = (S{on-clause} NP! (VP (V <>) NP!))
tree equative-who       = (S@NA WHNP! (VP (V <>) NP!))
tree equative-relative  = (NP{and-np} NP* (SBAR Rel! (VP (V <>) NP!)))
tree equative-predicate = (VP (V <>) NP!)
tree equative-base      = (VP (V <>) NP!)
tree equative-perfect   = (VP (V <>) NP!)
tree equative-inverted  = (S@NA (V <>) NP! NP!)

family equative-finite = equative equative-who equative-relative equative-predicate
family equative-plain  = equative-base
family equative-en     = equative-perfect

# The copula with a place: "John is in the park"

tree situative           = (S{on-clause} NP! (VP (V <>) PP!))
tree situative-who       = (S@NA WHNP! (VP (V <>) PP!))
tree situative-relative  = (NP{and-np} NP* (SBAR Rel! (VP (V <>) PP!)))
tree situative-predicate = (VP (V <>) PP!)
tree situative-base      = (VP (V <>) PP!)
tree situative-perfect   = (VP (V <>) PP!)
tree situative-inverted  = (S@NA (V <>) NP! PP!)

family situative-finite = situative situative-who situative-relative situative-predicate
family situative-plain  = situative-base
family situative-en     = situative-perfect

# Modals and "do": "John will leave"

tree modal                 = (S{on-clause} NP! (VP@NA (Aux <>) VP!{base}))
tree modal-who             = (S@NA WHNP! (VP@NA (Aux <>) VP!{base}))
tree modal-relative        = (NP{and-np} NP* (SBAR Rel! (VP@NA (Aux <>) VP!{base})))
tree modal-predicate       = (VP@NA (Aux <>) VP!{base})
tree modal-object-relative = (NP{and-np} NP* (SBAR Rel! (S@NA NP! (VP@NA (Aux <>) VP!{transitive-base-gap}))))
tree modal-bare-relative   = (NP{and-np} NP* (S@NA NP! (VP@NA (Aux <>) VP!{transitive-base-gap}))) [0.2]

family modal-finite = modal modal-who modal-relative modal-predicate modal-object-relative modal-bare-relative

# The perfect: "John has left"

tree have                 = (S{on-clause} NP! (VP@NA (Aux <>) VP!{perfect}))
tree have-who             = (S@NA WHNP! (VP@NA (Aux <>) VP!{perfect}))
tree have-relative        = (NP{and-np} NP* (SBAR Rel! (VP@NA (Aux <>) VP!{perfect})))
tree have-predicate       = (VP@NA (Aux <>) VP!{perfect})
tree have-base            = (VP@NA (Aux <>) VP!{perfect})
tree have-object-relative = (NP{and-np} NP* (SBAR Rel! (S@NA NP! (VP@NA (Aux <>) VP!{transitive-perfect-gap}))))
tree have-bare-relative   = (NP{and-np} NP* (S@NA NP! (VP@NA (Aux <>) VP!{transitive-perfect-gap}))) [0.2]
tree have-inverted        = (S@NA (Aux <>) NP! VP!{perfect})
tree have-whom            = (S@NA WHNP! (S@NA (Aux <>) NP! VP!{transitive-perfect-gap}))

family have-finite = have have-who have-relative have-predicate have-object-relative have-bare-relative have-inverted
    have-whom
family have-plain  = have-base

# The progressive and the passive: "John is leaving", "John was seen"

tree be                 = (S{on-clause} NP! (VP@NA (Aux <>) VP!{progressive passive}))
tree be-who             = (S@NA WHNP! (VP@NA (Aux <>) VP!{progressive passive}))
tree be-relative        = (NP{and-np} NP* (SBAR Rel! (VP@NA (Aux <>) VP!{progressive passive})))
tree be-predicate       = (VP@NA (Aux <>) VP!{progressive passive})
tree be-base            = (VP@NA (Aux <>) VP!{progressive passive})
tree be-perfect         = (VP@NA (Aux <>) VP!{progressive passive})
tree be-object-relative = (NP{and-np} NP* (SBAR Rel! (S@NA NP! (VP@NA (Aux <>) VP!{transitive-progressive-gap}))))
tree be-bare-relative   = (NP{and-np} NP* (S@NA NP! (VP@NA (Aux <>) VP!{transitive-progressive-gap}))) [0.2]
tree be-inverted        = (S@NA (Aux <>) NP! VP!{progressive passive})
tree be-whom            = (S@NA WHNP! (S@NA (Aux <>) NP! VP!{transitive-progressive-gap}))

family be-finite = be be-who be-relative be-predicate be-object-relative be-bare-relative be-inverted be-whom
family be-plain  = be-base
family be-en     = be-perfect

# Constructions

family clause      = intransitive transitive ditransitive locative sentential interrogative telling control
    object-control ascriptive equative situative modal have be
family yes-no      = intransitive-asked transitive-asked ditransitive-asked locative-asked sentential-asked
    interrogative-asked telling-asked control-asked object-control-asked ascriptive-asked ascriptive-inverted
    equative-inverted situative-inverted have-inverted be-inverted
family wh-question = intransitive-who intransitive-who-far transitive-who transitive-who-far transitive-whom
    transitive-whom-far ditransitive-who ditransitive-whom locative-who locative-whom locative-whom-far sentential-who
    interrogative-who telling-who control-who object-control-who ascriptive-who equative-who situative-who modal-who
    have-who have-whom be-who be-whom wh-adverb
family indirect    = intransitive-who transitive-who transitive-whom-indirect ditransitive-who locative-who
    locative-whom-indirect sentential-who interrogative-who telling-who control-who object-control-who ascriptive-who
    equative-who situative-who modal-who have-who be-who indirect-adverb
family predicate   = intransitive-predicate transitive-predicate ditransitive-predicate locative-predicate
    sentential-predicate interrogative-predicate telling-predicate control-predicate object-control-predicate
    ascriptive-predicate equative-predicate situative-predicate modal-predicate have-predicate be-predicate
family base        = intransitive-base transitive-base ditransitive-base locative-base sentential-base
    interrogative-base telling-base control-base object-control-base ascriptive-base equative-base situative-base
    have-base be-base
family perfect     = intransitive-perfect transitive-perfect ditransitive-perfect locative-perfect sentential-perfect
    telling-perfect control-perfect object-control-perfect ascriptive-perfect equative-perfect situative-perfect
    be-perfect
family progressive = intransitive-progressive transitive-progressive ditransitive-progressive locative-progressive
    sentential-progressive control-progressive
family passive     = transitive-passive ditransitive-passive locative-passive

# Nouns and what goes with them

words a an the this that these those every each some no any another my your his her its our their one two three many
    several = determiner
words I you he she it we they me him her us them this everyone someone nobody everything something nothing = pronoun
words John Mary Bill Sue Tom Alice Bob Kim Sandy Paris London = name
words who whom what = wh-pronoun
words which what whose = wh-determiner
words who whom which that = relativiser
words answer apple arrow ball banana barn bird boat book box boy car cat child city cop day doctor dog door duck fly
    fork friend garden girl hat hill horse house idea key lawyer letter man mat morning mouse night orange park picture
    question race rat report river road room school sock spy story street student table teacher telescope town tree
    wedding window woman = singular
words answers apples arrows balls bananas barns binoculars birds boats books boxes boys cars cats children cities cops
    days doctors dogs doors ducks flies forks friends gardens girls hats hills horses houses ideas keys lawyers letters
    mats men mice mornings nights oranges parks people pictures questions races rats reports rivers roads rooms schools
    socks spies stories streets students tables teachers telescopes towns trees weddings windows women = plural
words air bread cake cheese coffee fish food fruit milk money music paper pizza rain tea time truth water work = mass
words angry bad big black blue brown clever correct good green happy large lazy little long new old orange quick red
    right sad small tall true white wrong young = adjective predicative
words very quite rather too = degree

# Prepositions, adverbs and conjunctions

words about across after at before behind beside by down for from in into like near on over past through to under with
    without = preposition
words of = pp-on-noun
words to = infinitive
words today yesterday tomorrow now here there = adverb-after adverb-first
words quickly slowly quietly carefully suddenly often = adverb-after adverb-before adverb-first
words again away home early late fast well = adverb-after
words always never not really also probably = adverb-before
words after although because before if since when while = subordinator-after subordinator-first
words that = that-clause
words how when where why = wh-adverb indirect-adverb
words if whether = indirect-adverb
words and or but = and-np and-vp and-clause

# Verbs. Each group has its plain forms, which are also the present plural, its other finite forms, and its participles.

words arrive bark laugh smile stay live jump fall sleep go come = intransitive-plain intransitive-finite
words arrives arrived barks barked laughs laughed smiles smiled stays stayed lives lived jumps jumped falls fell sleeps
    slept goes went comes came = intransitive-finite
words arrived barked laughed smiled stayed lived jumped fallen slept gone come = intransitive-en
words arriving barking laughing smiling staying living jumping falling sleeping going coming = intransitive-ing

words race walk float leave fly run sing
    = intransitive-plain transitive-plain [0.5] intransitive-finite transitive-finite [0.5]
words races raced walks walked floats floated leaves left flies flew runs ran sings sang
    = intransitive-finite transitive-finite [0.5]
words raced walked floated left flown run sung = intransitive-en transitive-en [0.5]
words racing walking floating leaving flying running singing = intransitive-ing transitive-ing [0.5]

words wash watch mend eat read write
    = transitive-plain intransitive-plain [0.5] transitive-finite intransitive-finite [0.5]
words washes washed watches watched mends mended eats ate reads read writes wrote
    = transitive-finite intransitive-finite [0.5]
words washed watched mended eaten read written = transitive-en intransitive-en [0.5]
words washing watching mending eating reading writing = transitive-ing intransitive-ing [0.5]

words annoy chase like love hate help kill mark visit own bite catch find hit hold meet see take have
    = transitive-plain transitive-finite
words annoys annoyed chases chased likes liked loves loved hates hated helps helped kills killed marks marked visits
    visited owns owned bites bit catches caught finds found hits hit holds held meets met sees saw takes took has had
    = transitive-finite
words annoyed chased liked loved hated helped killed marked visited owned bitten caught found hit held met seen taken
    had = transitive-en
words annoying chasing liking loving hating helping killing marking visiting owning biting catching finding hitting
    holding meeting seeing taking having = transitive-ing

words give send show buy
    = ditransitive-plain locative-plain transitive-plain [0.3] ditransitive-finite locative-finite
    transitive-finite [0.3]
words gives gave sends sent shows showed buys bought = ditransitive-finite locative-finite transitive-finite [0.3]
words given sent shown bought = ditransitive-en locative-en transitive-en [0.3]
words giving sending showing buying = ditransitive-ing locative-ing transitive-ing [0.3]

words place put = locative-plain locative-finite
words places placed puts put = locative-finite
words placed put = locative-en
words placing putting = locative-ing

words claim hope say think = sentential-plain sentential-finite bridge-asked bridge-finite
words claims claimed hopes hoped says said thinks thought = sentential-finite bridge-finite
words claimed hoped said thought = sentential-en
words claiming hoping saying thinking = sentential-ing

words believe remember hear know
    = transitive-plain sentential-plain [0.5] interrogative-plain [0.3] transitive-finite sentential-finite [0.5]
    interrogative-finite [0.3] bridge-asked bridge-finite
words believes believed remembers remembered hears heard knows knew
    = transitive-finite sentential-finite [0.5] interrogative-finite [0.3] bridge-finite
words believed remembered heard known = transitive-en sentential-en [0.5]
words believing remembering hearing knowing = transitive-ing sentential-ing [0.5]

words wonder ask = interrogative-plain intransitive-plain [0.3] interrogative-finite intransitive-finite [0.3]
words wonders wondered asks asked = interrogative-finite intransitive-finite [0.3]
words wondered asked = intransitive-en [0.3]
words wondering asking = intransitive-ing [0.3]

words tell
    = telling-plain ditransitive-plain object-control-plain [0.5] transitive-plain [0.3] telling-finite
    ditransitive-finite object-control-finite [0.5] transitive-finite [0.3]
words tells told = telling-finite ditransitive-finite object-control-finite [0.5] transitive-finite [0.3]
words told = telling-en ditransitive-en object-control-en [0.5] transitive-en [0.3]
words telling = ditransitive-ing transitive-ing [0.3]

words want expect need
    = control-plain object-control-plain transitive-plain control-finite object-control-finite transitive-finite
words wants wanted expects expected needs needed = control-finite object-control-finite transitive-finite
words wanted expected needed = control-en object-control-en transitive-en
words wanting expecting needing = control-ing transitive-ing

words decide try = control-plain intransitive-plain [0.3] control-finite intransitive-finite [0.3]
words decides decided tries tried = control-finite intransitive-finite [0.3]
words decided tried = control-en intransitive-en [0.3]
words deciding trying = control-ing intransitive-ing [0.3]

words persuade force = object-control-plain transitive-plain [0.3] object-control-finite transitive-finite [0.3]
words persuades persuaded forces forced = object-control-finite transitive-finite [0.3]
words persuaded forced = object-control-en transitive-en [0.3]
words persuading forcing = transitive-ing [0.3]

words seem look = ascriptive-plain ascriptive-finite
words seems seemed looks looked = ascriptive-finite

# Auxiliaries and the copula

words do does did can could may might must shall should will would = modal-finite inverted
words have has had = have-finite
words have = have-plain
words am are is was were = ascriptive-finite equative-finite situative-finite be-finite
    ascriptive-inverted equative-inverted situative-inverted
words be = ascriptive-base equative-plain situative-plain be-plain
words been = ascriptive-en equative-en situative-en be-en
