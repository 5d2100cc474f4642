import math, os
from interknap._engine.bounds.lp import critical_items_below, whole_bound
from interknap._engine.bounds.planes import Detail, new_game, sharpen
from interknap._engine.comb import solve_greedy
from interknap._engine.search.hunt import Hunt
from interknap._engine.search.plane_walk import PlaneWalker
D=[Detail(20,128,2),Detail(80,512,2),Detail(400,2048,2)]
from interknap._engine.bounds.corridor import *
from interknap._engine.bounds.outline import *
from interknap._engine.bounds.table import *
from interknap._engine.search.table_hunt import *
from interknap._engine.rounding import *
S0=int(os.environ.get("S0",12));SL=float(os.environ.get("SL",2));LEAD=int(os.environ.get("LEAD",10))
V=os.environ.get("V")
def solve_auto(run):
    R=solve_greedy(run);P=run.problem
    tab=False;lvl=0;game=new_game(P,D[0]);scale=max(1,int(P.profits.mean())//64);step=scale;last=0
    def sh(T):
        run.enter("planes")
        ks=critical_items_below(R,T)
        while ks.size:
            run.check();ks=ks[sharpen(P,R,game,ks,float(T-1),.05*scale,10**7):]
        run.prove(whole_bound(R.bounds))
    while True:
        run.check()
        T=min(run.cutoff,run.bound+step)
        b=run.bound;sh(T)
        if run.bound>b:
            step=2*step if run.bound>=T else scale
            continue
        ks=critical_items_below(R,T)
        run.enter("search")
        h=Hunt(run,T,(PlaneWalker.at_root(P,R,game,int(k),h.target) for k in ks))
        eff= len(ks)*4*min(P.profits.size,2*D[min(2,lvl+1)].swaps)*2*min(D[min(2,lvl+1)].cells,P.weights.max())+300000
        ok=not tab and h.pursue(eff)
        if V:print(lvl,T,R.bounds.min(),len(ks),ok,h.work,run.nodes,run.leaves,run.value)
        if not ok and lvl==2:
            if not tab:
                tab=True;step=S0*scale*3
                for k in ks[:4]:round_relaxation(run,R,int(k))
                continue
            run.enter("corridor")
            c=trace_corridor(run,R,game,ks,T,float(os.environ.get('TILT',0)))
            sl=int(SL*P.weights.max())
            o=corridor_outline(run,c,Shape(LEAD,sl))
            if os.environ.get('Q'):print(run.problem.profits.size,o and o.cells>>20,end='; ');return
            if V:st=o.rows[o.layers[:,0],1];print('table',T,len(ks),'head/mid/tail',st[o.split]>>20,st[len(c.limits)]-st[o.split]>>20,st[-1]-st[len(c.limits)]>>20,'rows',len(o.rows),max(c.budgets_past),run.value)
            th=TableHunt.start(run,o,max(T,256),Style(sl+1,True))
            run.prove(min(T,th.root()));d=99
            while run.bound<T:
                run.check()
                th.pursue(min(T,run.bound+d),math.inf);d*=2
                if V:print('  walk',th.root(),run.bound,run.nodes,run.leaves,run.value)
            step*=2
            continue
        if not ok:
            lvl+=1;game=new_game(P,D[lvl]);continue
        if h.work<3*last+500000:step*=2
        last=h.work
